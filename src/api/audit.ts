import * as z from "zod";
import { NextCursor, PageQuery, Seconds } from "./fields.ts";
import type { RouteTable } from "./route.ts";

export const EgressRefusal = z.object({
  destination: z.string().max(300).meta({ description: "host:port, as the agent asked for it" }),
  reason: z.string().max(64).meta({ description: "`not_allowed` by the agent's setting, or `private`" }),
  message: z.string().max(1_000),
  count: z.number().int().min(1).meta({ description: "Repeats that came close together are one event" }),
});
export type EgressRefusal = z.infer<typeof EgressRefusal>;

const AuditEvent = z.object({
  id: z.string(),
  type: z.enum(["egress_refused"]),
  agent_id: z.string(),
  agent: z.string(),
  turn_id: z.string().nullable(),
  detail: EgressRefusal,
  created_at: Seconds,
});
export type AuditEvent = z.infer<typeof AuditEvent>;

export const auditRoutes = {
  "GET /api/audit": {
    summary: "List what your agents were refused, newest first",
    access: "member",
    query: PageQuery.extend({
      since: z.coerce
        .number()
        .int()
        .min(0)
        .max(2 ** 40)
        .optional()
        .meta({ description: "Unix seconds" }),
      agent: z.string().max(1_024).optional().meta({ description: "An agent's id or name" }),
      type: AuditEvent.shape.type.optional(),
    }),
    response: z.object({ events: z.array(AuditEvent), next_cursor: NextCursor }),
  },
} satisfies RouteTable;
