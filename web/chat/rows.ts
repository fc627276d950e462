import type { Message } from "../../src/api/conversations.ts";
import type { Transcript } from "./transcript-query.ts";

export type Row =
  | { kind: "message"; key: string; message: Message }
  /** Keyed by its turn, so one element shows the reply both while it streams and once it is stored. */
  | { kind: "reply"; key: string; stored: Message | undefined };

/** Puts each reply under the message it answers. With turns queued, that is not the order they were stored in. */
export function transcriptRows({ messages, open_turns }: Transcript): Row[] {
  const replies = new Map<string, Row>();
  for (const { id } of open_turns) replies.set(id, { kind: "reply", key: id, stored: undefined });
  const keyOf = (message: Message): string => message.turn_id ?? message.id;
  for (const message of messages) {
    if (message.role !== "assistant") continue;
    replies.set(keyOf(message), { kind: "reply", key: keyOf(message), stored: message });
  }

  const rows: Row[] = [];
  for (const message of messages) {
    if (message.role !== "assistant") rows.push({ kind: "message", key: message.id, message });
    const reply = replies.get(keyOf(message));
    if (reply) rows.push(reply);
    replies.delete(keyOf(message));
  }
  return [...rows, ...replies.values()];
}

/** Whether the message after a reply was sent before that reply had ended. */
export function isOvertaken(reply: Message | undefined, next: Row | undefined): boolean {
  if (next?.kind !== "message" || next.message.role !== "user") return false;
  return !reply || next.message.created_at <= reply.created_at;
}
