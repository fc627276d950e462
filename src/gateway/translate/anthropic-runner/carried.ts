// Some providers demand their reasoning back with the next request. The gateway keeps nothing between calls, so
// it travels in the one opaque field that an Anthropic runner returns: the signature of its thinking.
import { isObject, type JsonObject, objectsOf, parseObject, textOf } from "../../json.ts";

const MARK = "rockpool.1.";

export type ReasoningField = "reasoning_content" | "reasoning";

type Note =
  /** The field in which the block's text came. */
  | { field: ReasoningField }
  /** Gemini's thought signature, and the call that it came on. */
  | { call: string; extra_content: JsonObject }
  /** OpenRouter's encrypted reasoning. */
  | { detail: JsonObject };

export function signatureOf(model: unknown, note: Note): string {
  return MARK + JSON.stringify({ model, ...note });
}

export function hiddenBlock(model: unknown, note: Note): JsonObject {
  return { type: "redacted_thinking", data: signatureOf(model, note) };
}

function noteOf(block: JsonObject): JsonObject | undefined {
  const text = textOf(block.type === "thinking" ? block.signature : block.data);
  return text.startsWith(MARK) ? (parseObject(text.slice(MARK.length)) ?? {}) : undefined;
}

/** What to give back with an assistant's message. Only the model that wrote it gets it, since others refuse it. */
export function carriedBy(
  blocks: JsonObject[],
  model: string,
): { fields: JsonObject; extraByCall: Map<unknown, unknown> } {
  const fields: JsonObject = {};
  const details: JsonObject[] = [];
  const extraByCall = new Map<unknown, unknown>();
  for (const block of blocks) {
    const note = noteOf(block);
    if (note?.model !== model) continue;
    if (note.field === "reasoning_content" || note.field === "reasoning")
      fields[note.field] = textOf(fields[note.field]) + textOf(block.thinking);
    if (isObject(note.detail)) details.push(note.detail);
    if (note.call) extraByCall.set(note.call, note.extra_content);
  }
  if (details.length > 0) fields.reasoning_details = details;
  return { fields, extraByCall };
}

/**
 * For a request that goes untranslated, after a change of model or a failover: Anthropic refuses thinking that
 * it did not sign. A request with none of ours is returned as it is.
 */
export function withoutOwnThinking(request: JsonObject): JsonObject {
  const messages = objectsOf(request.messages);
  const hasOwn = (message: JsonObject): boolean => objectsOf(message.content).some(noteOf);
  if (!messages.some(hasOwn)) return request;
  const kept = messages.flatMap((message) => {
    if (!hasOwn(message)) return [message];
    const content = objectsOf(message.content).filter((block) => !noteOf(block));
    return content.length > 0 ? [{ ...message, content }] : [];
  });
  return { ...request, messages: kept };
}
