import type { Agent, AgentChanges } from "../../src/api/agents.ts";
import { refresh } from "../api/cache.ts";
import { api } from "../api/client.ts";

export async function changeAgent({ id }: Pick<Agent, "id">, body: AgentChanges): Promise<void> {
  await api.call("PATCH /api/agents/{agent}", { params: { agent: id }, body });
  await refresh("agents");
}
