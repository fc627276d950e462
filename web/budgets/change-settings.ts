import type { TenantSettings } from "../../src/api/budgets.ts";
import { refresh } from "../api/cache.ts";
import { api } from "../api/client.ts";

export async function changeSettings(body: Partial<TenantSettings>): Promise<void> {
  await api.call("PATCH /api/settings", { body });
  await refresh("budgets");
}
