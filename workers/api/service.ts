import { openApiDocument } from "../../src/api/openapi.ts";
import { users } from "../../src/db/schema.ts";
import { cookieName } from "../auth/sign-in-token.ts";
import { originOf, postgresOf } from "../env.ts";
import type { Handlers } from "../http/router.ts";
import { askAsSystem, openTenantSocket } from "../tenant-client.ts";

/** An object that belongs to no tenant. */
const PROBE_OBJECT = "readiness-probe";

export const serviceHandlers = {
  "GET /healthz": async ({ c }) => {
    // `rockpool host doctor` compares clocks by it, and workerd adds none.
    c.header("Date", new Date().toUTCString());
    return { ok: true };
  },

  "GET /readyz": async ({ c }) => {
    await Promise.all([
      postgresOf(c).select({ id: users.id }).from(users).limit(1),
      askAsSystem(c.env, PROBE_OBJECT, "ping"),
    ]);
    return { ok: true };
  },

  "GET /openapi.json": async ({ c }) => openApiDocument(originOf(c), cookieName(new URL(c.req.url))),

  "GET /api/setup": async ({ tenant }) => ({ setup: await tenant.ask("getSetup") }),

  "GET /api/live": ({ c, tenant }) => openTenantSocket(c, tenant.id, { credential: tenant.credential }),
} satisfies Partial<Handlers>;
