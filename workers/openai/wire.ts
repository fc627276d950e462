import type { Turn } from "../../src/api/turns.ts";
import { STREAM_DONE } from "../../src/openai/completion.ts";
import { serverEvent } from "../../src/text/sse.ts";
import type { EndEvent, ReplyPart, TurnEvent, Usage } from "../../src/turns/events.ts";
import { replyText } from "../../src/turns/reply.ts";

/** The fields that a completion and all its chunks share. */
export interface Envelope {
  id: string;
  created: number;
  model: string;
}

export function envelopeOf(turn: Turn, model: string): Envelope {
  return { id: `chatcmpl-${turn.id}`, created: turn.created_at, model };
}

function wireUsage({ tokens_in, tokens_out }: Usage): object {
  return { prompt_tokens: tokens_in, completion_tokens: tokens_out, total_tokens: tokens_in + tokens_out };
}

/** Only the caller's own tools appear as `tool_calls`. The agent has already run the others. */
export function completionOf(envelope: Envelope, parts: ReplyPart[], end: EndEvent): object {
  const toolCalls = parts.flatMap((part) =>
    part.type === "tool_call" && part.by === "caller"
      ? [{ id: part.id, type: "function", function: { name: part.name, arguments: part.arguments } }]
      : [],
  );
  const text = replyText(parts);
  const message = {
    role: "assistant",
    content: text === "" && toolCalls.length > 0 ? null : text,
    refusal: null,
    reasoning_content: replyText(parts, "reasoning") || undefined,
    tool_calls: toolCalls.length > 0 ? toolCalls : undefined,
  };
  const choice = { index: 0, message, logprobs: null, finish_reason: end.finish_reason };
  return { ...envelope, object: "chat.completion", choices: [choice], usage: wireUsage(end.usage) };
}

/** Turns events into the server-sent events of a streamed completion. */
export class ChunkWriter {
  readonly #envelope: Envelope;
  readonly #includeUsage: boolean;
  readonly #toolCallIds: string[] = [];

  constructor(envelope: Envelope, includeUsage: boolean) {
    this.#envelope = envelope;
    this.#includeUsage = includeUsage;
  }

  opening(): string {
    return this.#delta({ role: "assistant", content: "" });
  }

  /** Empty for an event that OpenAI's format has no place for. */
  write(event: TurnEvent): string {
    if (event.type === "text") return this.#delta({ content: event.text });
    if (event.type === "reasoning") return this.#delta({ reasoning_content: event.text });
    if (event.type === "tool_call" && event.by === "caller") return this.#toolCall(event);
    if (event.type !== "end") return "";
    if (event.error) return serverEvent({ error: event.error });
    const usage = this.#includeUsage ? this.#chunk([], wireUsage(event.usage)) : "";
    return `${this.#delta({}, event.finish_reason)}${usage}data: ${STREAM_DONE}\n\n`;
  }

  #toolCall({ id, name, arguments: text }: Extract<TurnEvent, { type: "tool_call" }>): string {
    const known = this.#toolCallIds.indexOf(id);
    if (known >= 0) return this.#delta({ tool_calls: [{ index: known, function: { arguments: text } }] });
    const index = this.#toolCallIds.push(id) - 1;
    return this.#delta({
      tool_calls: [{ index, id, type: "function", function: { name, arguments: text } }],
    });
  }

  #delta(delta: object, finishReason: string | null = null): string {
    return this.#chunk(
      [{ index: 0, delta, logprobs: null, finish_reason: finishReason }],
      this.#includeUsage ? null : undefined,
    );
  }

  #chunk(choices: object[], usage: object | null | undefined): string {
    return serverEvent({ ...this.#envelope, object: "chat.completion.chunk", choices, usage });
  }
}
