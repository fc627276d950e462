import * as z from "zod";
import { HistoryQuery, TimeZone } from "./fields.ts";
import type { RouteTable } from "./route.ts";

const Counters = z.object({
  requests: z.number().meta({ description: "Model calls that were charged" }),
  errors: z.number().meta({ description: "Calls that a provider refused, or whose reply was cut" }),
  tokens_in: z.number().meta({ description: "Cache reads and writes included" }),
  tokens_out: z.number(),
  cache_read_tokens: z.number(),
  cache_write_tokens: z.number(),
  cost_usd: z.number().nullable().meta({ description: "Of the priced requests. Null if all were unpriced" }),
  unpriced_requests: z.number(),
  estimated_requests: z.number(),
  outside_turn_requests: z.number(),
});
export type Counters = z.infer<typeof Counters>;

const Named = Counters.extend({ id: z.string(), name: z.string() });
export type NamedCounters = z.infer<typeof Named>;

const Usage = z.object({
  totals: Counters,
  agents: z.array(Named.extend({ in_progress: z.number().meta({ description: "Calls open now" }) })),
  models: z.array(Named),
  members: z.array(Named),
  days: z
    .array(Named.extend({ day: z.iso.date() }))
    .meta({ description: "An entry for each day and each of what `by` names" }),
});
export type UsageReport = z.infer<typeof Usage>;

const UsageQuery = HistoryQuery.extend({
  time_zone: TimeZone.default("UTC").meta({ description: "Where a day begins" }),
});
export type UsageQuery = z.infer<typeof UsageQuery>;

export const usageRoutes = {
  "GET /api/usage": {
    summary: "Requests, tokens and cost: your own, or for an admin the tenant's",
    access: "member",
    query: UsageQuery.extend({ by: z.enum(["model", "agent", "member"]).default("model") }),
    response: Usage,
  },
  "GET /api/usage.csv": {
    summary: "The same, with a row for each day, agent, model and member",
    access: "member",
    query: UsageQuery,
    file: "text/csv",
  },
} satisfies RouteTable;
