import * as z from "zod";
import { ApprovalKind, ApprovalStatus } from "../turns/events.ts";
import { characters, Name, NextCursor, PageQuery, Seconds } from "./fields.ts";
import type { RouteTable } from "./route.ts";

const text = (most: number): z.ZodString => characters(most, z.string().trim().min(1, "must not be empty"));

export const Question = z.strictObject({
  question: text(2_000),
  options: z.array(text(200)).max(10).optional(),
  free_text: z.boolean().optional().describe("False allows only the options"),
});

export const Approval = z.object({
  id: z.string(),
  kind: ApprovalKind,
  status: ApprovalStatus,
  agent_id: z.string().nullable().meta({ description: "Null for a question from your own MCP client" }),
  agent: z.string(),
  turn_id: z.string().nullable(),
  conversation_id: z.string().nullable(),
  tool: z.string(),
  arguments: z.string().meta({ description: "JSON text: exactly what the tool will be given" }),
  arguments_hash: z.string(),
  reasons: z.array(z.string()).meta({ description: "Why it is asked" }),
  always: z
    .array(z.string())
    .meta({ description: "The rules that `always` would add. Empty if it cannot be used" }),
  question: z.string().nullable(),
  options: z.array(z.string()),
  free_text: z.boolean(),
  answer: z
    .string()
    .nullable()
    .meta({ description: "A question's answer, or the reason given for a denial" }),
  answered_by: z.string().nullable(),
  created_at: Seconds,
  expires_at: Seconds,
  answered_at: Seconds.nullable(),
});
export type Approval = z.infer<typeof Approval>;

const OneApproval = z.object({ approval: Approval });

const ApprovalQuery = PageQuery.extend({
  status: ApprovalStatus.optional(),
  agent: Name.optional(),
  turn: z.string().max(64).optional(),
});
export type ApprovalQuery = z.infer<typeof ApprovalQuery>;

export const approvalRoutes = {
  "GET /api/approvals": {
    summary: "List your approvals of the last seven days, newest first",
    access: "member",
    query: ApprovalQuery,
    response: z.object({ approvals: z.array(Approval), next_cursor: NextCursor }),
  },
  "GET /api/approvals/{id}": { summary: "Get an approval", access: "member", response: OneApproval },
  "POST /api/approvals/{id}/approve": {
    summary: "Let a tool call run. The first answer wins, and a later one is a 409",
    access: "member",
    optionalBody: true,
    body: z.strictObject({
      always: z
        .boolean()
        .optional()
        .meta({ description: "Also add its `always` rules to the agent's `auto_approve`" }),
      arguments_hash: z.string().max(64).optional().meta({ description: "Refuse unless it is this" }),
    }),
    response: OneApproval,
  },
  "POST /api/approvals/{id}/deny": {
    summary: "Refuse a tool call, or decline a question",
    access: "member",
    optionalBody: true,
    body: z.strictObject({ reason: text(2_000).optional().meta({ description: "The agent is told this" }) }),
    response: OneApproval,
  },
  "POST /api/approvals/{id}/answer": {
    summary: "Answer an agent's question",
    access: "member",
    body: z.strictObject({ answer: text(10_000) }),
    response: OneApproval,
  },
} satisfies RouteTable;
