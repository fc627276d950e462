import type { EndEvent, ReplyPart, RunEvent } from "./events.ts";

export type ToolCallPart = Extract<ReplyPart, { type: "tool_call" }>;

/** Folds one event into a reply. Changed parts are replaced, not edited, so a view can compare them by identity. */
export function applyEvent(parts: ReplyPart[], event: RunEvent | EndEvent): void {
  if (event.type === "text" || event.type === "reasoning") {
    const last = parts.at(-1);
    if (last?.type === event.type) parts[parts.length - 1] = { ...last, text: last.text + event.text };
    else parts.push({ type: event.type, text: event.text });
    return;
  }
  if (event.type === "approval" || event.type === "file") {
    const { seq: _seq, ...part } = event as typeof event & { seq?: number };
    const earlier = parts.findIndex((other) => other.type === part.type && other.id === part.id);
    parts[earlier < 0 ? parts.length : earlier] = part;
    return;
  }
  if (event.type !== "tool_call" && event.type !== "tool_result" && event.type !== "tool_decision") return;

  // Some providers reuse an id in every step, so only a call that still has no result is continued.
  const index = parts.findLastIndex(
    (part) => part.type === "tool_call" && part.id === event.id && !part.result,
  );
  const call = parts[index] as ToolCallPart | undefined;
  if (event.type === "tool_result") {
    const { output, is_error, diff } = event;
    if (call) parts[index] = { ...call, result: { output, is_error, ...(diff && { diff }) } };
  } else if (event.type === "tool_decision") {
    if (call && event.decision === "blocked") parts[index] = { ...call, blocked: true };
  } else if (call) {
    parts[index] = { ...call, arguments: call.arguments + event.arguments };
  } else {
    const { id, name, by } = event;
    parts.push({ type: "tool_call", id, name, arguments: event.arguments, by, result: null });
  }
}

export function replyParts(events: Iterable<RunEvent | EndEvent>): ReplyPart[] {
  const parts: ReplyPart[] = [];
  for (const event of events) applyEvent(parts, event);
  return parts;
}

export function replyText(parts: ReplyPart[], type: "text" | "reasoning" = "text"): string {
  return parts.map((part) => (part.type === type ? part.text : "")).join("");
}
