import * as z from "zod";
import { validate } from "../../src/api/validate.ts";
import { VariableName } from "../../src/api/variables.ts";
import type { Handlers } from "../http/router.ts";

const Named = z.object({ name: VariableName });

export const variableHandlers = {
  "GET /api/me/env-overrides": ({ tenant }) => tenant.ask("listVariables"),

  "PUT /api/me/env-overrides/{name}": async ({ tenant, params, body }) => ({
    ok: true,
    set: await tenant.ask("setVariable", { ...body, ...validate(Named, params) }),
  }),

  "DELETE /api/me/env-overrides/{name}": async ({ tenant, params, query }) => {
    await tenant.ask("setVariable", { ...query, ...validate(Named, params), value: "" });
    return { ok: true };
  },

  "GET /api/admin/shared-env": ({ tenant }) => tenant.ask("listSharedVariables"),

  "PUT /api/admin/shared-env/{name}": async ({ tenant, params, body }) => {
    await tenant.ask("shareVariable", { ...body, ...validate(Named, params) });
    return { ok: true, shared: body.shared };
  },
} satisfies Partial<Handlers>;
