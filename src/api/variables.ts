import * as z from "zod";
import { LIMITS } from "../limits.ts";
import { characters, Ok } from "./fields.ts";
import type { RouteTable } from "./route.ts";

export const VariableName = z
  .string()
  .regex(/^[A-Z][A-Z0-9_]{0,127}$/, "must be capital letters, digits and underscores, such as LLM_API_KEY");

const VariableScope = z.strictObject({
  backend: z.string().max(255).nullish().meta({ description: "Only for your agents of this backend" }),
  agent: z.string().max(1024).nullish().meta({ description: "Only for this agent, by id or name" }),
  project: z
    .string()
    .max(1024)
    .nullish()
    .meta({ description: "Only for this project's agents, by id or name" }),
});
export type VariableScope = z.infer<typeof VariableScope>;

const Flags = z.record(z.string(), z.boolean());
const MaskedByScope = z.record(z.string(), z.record(z.string(), z.string()));
const Effective = z.object({
  source: z.enum(["backend", "global", "shared", "unset"]),
  masked: z.string().nullable(),
});

const Variables = z.object({
  vars: z.array(z.string()),
  backends: z
    .record(z.string(), z.array(z.string()))
    .meta({ description: "The backends that need each variable" }),
  admin_shared: Flags,
  admin_shared_present: Flags,
  overrides: MaskedByScope.meta({ description: 'Your masked values by backend; `""` holds the global ones' }),
  agent_overrides: MaskedByScope.meta({ description: "Your masked values by agent id" }),
  effective: z.record(z.string(), z.record(z.string(), Effective)),
});
export type Variables = z.infer<typeof Variables>;

const SharedVariables = z.object({ vars: z.array(z.string()), shared: Flags, admin_has_value: Flags });
export type SharedVariables = z.infer<typeof SharedVariables>;

export const variableRoutes = {
  "GET /api/me/env-overrides": {
    summary: "List your variables, masked",
    access: "member",
    response: Variables,
  },
  "PUT /api/me/env-overrides/{name}": {
    summary: "Set a variable. An empty value removes it",
    access: "member",
    body: VariableScope.extend({ value: characters(LIMITS.variableCharacters) }),
    response: Ok.extend({ set: z.boolean() }),
  },
  "DELETE /api/me/env-overrides/{name}": {
    summary: "Remove a variable",
    access: "member",
    query: VariableScope,
    response: Ok,
  },
  "GET /api/admin/shared-env": {
    summary: "Which of the owner's values are shared",
    access: "member",
    response: SharedVariables,
  },
  "PUT /api/admin/shared-env/{name}": {
    summary: "Share the owner's global value with every member, or stop",
    access: "member",
    body: z.strictObject({ shared: z.boolean() }),
    response: Ok.extend({ shared: z.boolean() }),
  },
} satisfies RouteTable;
