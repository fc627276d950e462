import * as z from "zod";
import { ErrorDetailSchema } from "../api/fields.ts";
import { Progress } from "../api/runners.ts";

const TokenCount = z.number().int().min(0).max(2_000_000_000);

export const Usage = z.object({ tokens_in: TokenCount, tokens_out: TokenCount });
export type Usage = z.infer<typeof Usage>;

export const Outcome = z.object({
  status: z.enum(["completed", "failed", "cancelled", "interrupted"]),
  finish_reason: z.enum(["stop", "length", "tool_calls", "content_filter"]).nullable(),
  error: ErrorDetailSchema.nullable(),
});
export type Outcome = z.infer<typeof Outcome>;
export type FinishReason = NonNullable<Outcome["finish_reason"]>;

const ToolCall = z.object({
  type: z.literal("tool_call"),
  id: z.string().max(512),
  name: z.string().max(512),
  arguments: z.string().meta({ description: "JSON text. Further events with the same id continue it" }),
  by: z.enum(["agent", "caller"]).meta({ description: "Who runs the tool" }),
});

export const ApprovalKind = z.enum(["tool", "question"]);
export const ApprovalStatus = z
  .enum(["pending", "approved", "denied", "answered", "expired", "cancelled"])
  .meta({ description: "`expired` is a denial by silence. `cancelled` means that its turn ended first" });

const ToolCallId = z
  .string()
  .max(512)
  .nullable()
  .meta({ description: "The call that it belongs to, if known" });

export const ApprovalEvent = z.object({
  type: z.literal("approval"),
  id: z.string().max(64).meta({ description: "For /api/approvals. A later event with this id settles it" }),
  kind: ApprovalKind,
  status: ApprovalStatus,
  tool: z.string().max(64),
  tool_call_id: ToolCallId,
  question: z.string().max(4_000).nullable(),
  answer: z.string().max(20_000).nullable(),
});
export type ApprovalEvent = z.infer<typeof ApprovalEvent>;

export const Attachment = z.object({
  id: z.string().max(64).meta({ description: "For /api/attachments" }),
  name: z.string().max(512),
  size: z.number().int().min(0),
  media_type: z
    .string()
    .max(100)
    .meta({ description: "An image's, judged by its bytes, or application/octet-stream" }),
});
export type Attachment = z.infer<typeof Attachment>;

const FileEvent = Attachment.extend({ type: z.literal("file"), tool_call_id: ToolCallId });

/** What happens during a turn. The host numbers these. */
export const RunEvent = z.discriminatedUnion("type", [
  Progress.extend({ type: z.literal("progress") }),
  z.object({ type: z.literal("text"), text: z.string() }),
  z.object({ type: z.literal("reasoning"), text: z.string() }),
  ToolCall,
  z.object({
    type: z.literal("tool_result"),
    id: z.string().max(512),
    output: z.string(),
    is_error: z.boolean(),
    diff: z.string().optional().meta({ description: "What it changed in a file, as a unified diff" }),
  }),
  z.object({
    type: z.literal("tool_decision"),
    id: z.string().max(512),
    name: z.string().max(512),
    decision: z
      .enum(["allowed", "blocked"])
      .meta({ description: "`allowed` comes just before the tool runs" }),
    target: z.string().max(300).meta({ description: "Its command, path or URL, shortened" }),
    reason: z.string().max(4_000).nullable(),
  }),
  ApprovalEvent,
  FileEvent,
  Usage.extend({ type: z.literal("usage") }),
]);
export type RunEvent = z.infer<typeof RunEvent>;

/** The last event of every turn. Only the Tenant writes it, so a turn ends once. */
const EndEvent = Outcome.extend({ type: z.literal("end"), usage: Usage });
export type EndEvent = z.infer<typeof EndEvent>;

export const TurnEvent = z.intersection(z.union([RunEvent, EndEvent]), z.object({ seq: z.number().int() }));
export type TurnEvent = (RunEvent | EndEvent) & { seq: number };

export const ReplyPart = z.discriminatedUnion("type", [
  z.object({ type: z.literal("text"), text: z.string() }),
  z.object({ type: z.literal("reasoning"), text: z.string() }),
  ToolCall.extend({
    result: z.object({ output: z.string(), is_error: z.boolean(), diff: z.string().optional() }).nullable(),
    blocked: z.boolean().optional(),
  }),
  ApprovalEvent,
  FileEvent,
]);
export type ReplyPart = z.infer<typeof ReplyPart>;
