import * as z from "zod";
import { LIMITS } from "../limits.ts";
import { IdleSeconds } from "./backends.ts";
import { characters, Name, NextCursor, Seconds } from "./fields.ts";
import type { RouteTable } from "./route.ts";
import { RunnerState } from "./runners.ts";

const Models = z.strictObject({
  primary: Name.regex(/^[a-z][a-z0-9_-]*\/\S+$/i, "must be provider/model, such as openai/gpt-5-mini"),
});

const Agent = z.object({
  id: z.string(),
  user_id: z.string(),
  name: z.string(),
  backend: z.string(),
  model: z.string().meta({ description: "What to send as `model` on /v1" }),
  ordinal: z.number(),
  instructions: z.string(),
  models: Models.nullable(),
  demo: z.boolean().meta({ description: "The local stack's scripted model answers for it" }),
  context_tokens: z.number(),
  idle_seconds: z.number(),
  host_id: z.string().nullable(),
  state: RunnerState,
  reason: z.string().nullable(),
  running: z.boolean(),
  container_name: z.string().nullable(),
  created_at: Seconds,
  updated_at: Seconds,
});
export type Agent = z.infer<typeof Agent>;

const AgentChanges = z
  .strictObject({
    name: Name.refine((name) => !/^\.\.?$/.test(name), "must not be only dots"),
    instructions: characters(LIMITS.instructionsCharacters),
    models: Models.nullable(),
    context_tokens: z
      .number()
      .int()
      .min(1_000)
      .max(100_000_000)
      .nullable()
      .meta({ description: "The model's window" }),
    idle_seconds: IdleSeconds.nullable(),
  })
  .partial();
export type AgentChanges = z.infer<typeof AgentChanges>;

const NewAgent = AgentChanges.required({ name: true }).extend({
  backend: z.string().max(255).default("builtin"),
  host: Name.nullish().meta({
    description: "A host's id or name. With none, an online host is chosen at first use",
  }),
});
export type NewAgent = z.infer<typeof NewAgent>;

const OneAgent = z.object({ agent: Agent });

export const agentRoutes = {
  "GET /api/agents": {
    summary: "List your agents",
    access: "member",
    response: z.object({ agents: z.array(Agent), max_per_backend: z.number(), next_cursor: NextCursor }),
  },
  "POST /api/agents": { summary: "Create an agent", access: "member", body: NewAgent, response: OneAgent },
  "GET /api/agents/{agent}": { summary: "Get an agent, by id or name", access: "member", response: OneAgent },
  "PATCH /api/agents/{agent}": {
    summary: "Change an agent",
    access: "member",
    body: AgentChanges,
    response: OneAgent,
  },
  "DELETE /api/agents/{agent}": { summary: "Delete an agent. Its home stays on its host", access: "member" },
} satisfies RouteTable;
