import { expect } from "vitest";
import type { Account } from "../../support/account.ts";
import type { World } from "../../support/world.ts";

/** Wraps the production bundle with a route that changes a role, which no API route does. */
export const ROLES_ENTRY = `
import app, { Tenant as Deployed } from "./index.js";
export { Pairing, Scheduler } from "./index.js";
export class Tenant extends Deployed {
  setRole(role) { this.ctx.storage.sql.exec("update members set role = ?", role); }
}
export default {
  async fetch(request, env, ctx) {
    const [, tenant, role] = new URL(request.url).pathname.match(/^\\/api\\/test-role\\/(.+)\\/(.+)/) ?? [];
    if (!tenant) return app.fetch(request, env, ctx);
    await env.TENANT.getByName(tenant).setRole(role);
    return new Response();
  },
};`;

/** Needs `entry: ROLES_ENTRY`. */
export async function setRole(world: World, account: Account, role: string) {
  expect((await world.send(`POST /api/test-role/${account.tenantId}/${role}`)).status).toBe(200);
}
