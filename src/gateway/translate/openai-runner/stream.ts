import { serverEvent } from "../../../text/sse.ts";
import { type JsonObject, objectOf, textOf } from "../../json.ts";
import type { Tokens } from "../../tokens.ts";
import { MAX_TOOL_CALLS, present, tooManyCalls } from "../common.ts";
import { DONE_EVENT } from "../events.ts";
import type { StreamTranslator } from "../translation.ts";
import { endingOf, headOf, toolCallOf, usageOf } from "./reply.ts";

interface Call {
  index: number;
  /** The input that the block began with, which stands if no piece follows. */
  fallback: string;
}

/** Rewrites Anthropic's events as OpenAI's chunks. No text or argument is held back. */
export class CompletionChunks implements StreamTranslator {
  readonly #request: JsonObject;
  /** The open calls, by the index of their block. */
  readonly #calls = new Map<unknown, Call>();
  #callCount = 0;
  #head: JsonObject | undefined;
  #ending: ReturnType<typeof endingOf> | undefined;

  constructor({ model, stream_options }: JsonObject) {
    this.#request = { model, stream_options };
  }

  push(event: JsonObject): string {
    // A long silence would look like a dead connection.
    if (event.type === "ping") return ": ping\n\n";
    return this.#begin(objectOf(event.message)) + this.#translate(event);
  }

  end(tokens: Tokens): string {
    const { reason, refusal } = this.#ending ?? endingOf({}, this.#callCount > 0);
    const wantsUsage = objectOf(this.#request.stream_options).include_usage === true;
    return [
      this.#begin({}),
      ...[...this.#calls.keys()].map((block) => this.#endCall(block)),
      this.#chunk(present({ refusal }), reason),
      wantsUsage ? serverEvent({ ...this.#head, choices: [], usage: usageOf(tokens) }) : "",
      DONE_EVENT,
    ].join("");
  }

  #begin(message: JsonObject): string {
    if (this.#head) return "";
    this.#head = { ...headOf(message, this.#request), object: "chat.completion.chunk" };
    return this.#chunk({ role: "assistant", content: "" });
  }

  #translate(event: JsonObject): string {
    const block = objectOf(event.content_block);
    const delta = objectOf(event.delta);
    switch (event.type) {
      case "content_block_start":
        return block.type === "tool_use" ? this.#startCall(event.index, block) : this.#words(block);
      case "content_block_delta":
        return this.#words(delta) + this.#arguments(event.index, textOf(delta.partial_json));
      case "content_block_stop":
        return this.#endCall(event.index);
      case "message_delta":
        if (delta.stop_reason) this.#ending = endingOf(delta, this.#callCount > 0);
        return "";
      default:
        return "";
    }
  }

  #words({ text, thinking }: JsonObject): string {
    if (textOf(text)) return this.#chunk({ content: text });
    return textOf(thinking) ? this.#chunk({ reasoning_content: thinking }) : "";
  }

  #startCall(blockIndex: unknown, block: JsonObject): string {
    if (this.#callCount === MAX_TOOL_CALLS) throw tooManyCalls();
    const before = this.#endCall(blockIndex);
    const index = this.#callCount++;
    this.#calls.set(blockIndex, { index, fallback: JSON.stringify(objectOf(block.input)) });
    return before + this.#chunk({ tool_calls: [{ index, ...toolCallOf(block, "") }] });
  }

  #arguments(blockIndex: unknown, piece: string): string {
    const call = this.#calls.get(blockIndex);
    if (!call || !piece) return "";
    call.fallback = "";
    return this.#chunk({ tool_calls: [{ index: call.index, function: { arguments: piece } }] });
  }

  #endCall(blockIndex: unknown): string {
    const last = this.#arguments(blockIndex, this.#calls.get(blockIndex)?.fallback ?? "");
    this.#calls.delete(blockIndex);
    return last;
  }

  #chunk(delta: JsonObject, reason: string | null = null): string {
    return serverEvent({ ...this.#head, choices: [{ index: 0, delta, finish_reason: reason }] });
  }
}
