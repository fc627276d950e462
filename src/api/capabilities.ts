import * as z from "zod";
import { Grant, Limits, Permission } from "../policy/policy.ts";
import { Effect, Risk, SafetyTag, Tier } from "../tools/tool.ts";
import { Name, NextCursor } from "./fields.ts";
import type { RouteTable } from "./route.ts";

const RunsIn = z.enum(["runner", "platform"]);
const Decision = z.enum(["allow", "ask", "block"]);

const Capability = z.object({
  name: z.string(),
  description: z.string(),
  input_schema: z.record(z.string(), z.unknown()),
  runs_in: RunsIn.meta({
    description: "`runner` tools are the built-in agent's. `platform` tools serve any runtime",
  }),
  effects: z.array(Effect),
  risk: Risk.meta({ description: "Of its mildest use. Its arguments may raise it" }),
  tier: Tier,
  safety_tags: z.array(SafetyTag),
  permission: Permission.nullable(),
  decision: Decision.nullable().meta({
    description: "With `agent`: what its grant says of that mildest use",
  }),
  reasons: z.array(z.string()),
});
export type Capability = z.infer<typeof Capability>;

const CapabilityQuery = z
  .object({
    agent: Name.meta({ description: "Only the tools of this agent's runtime, judged by its grant" }),
    runs_in: RunsIn,
    effect: Effect,
    risk: Risk,
    tier: Tier,
    safety_tag: SafetyTag,
    decision: Decision,
  })
  .partial();
export type CapabilityQuery = z.infer<typeof CapabilityQuery>;

export const capabilityRoutes = {
  "GET /api/capabilities": {
    summary: "List the tools, and with `agent` what its grant makes of each",
    access: "member",
    query: CapabilityQuery,
    response: z.object({
      capabilities: z.array(Capability),
      grant: z.object({ layers: Grant, limits: Limits }).nullable(),
      next_cursor: NextCursor,
    }),
  },
} satisfies RouteTable;
