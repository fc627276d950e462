import { serverEvent } from "../../text/sse.ts";
import type { JsonObject } from "../json.ts";

export const DONE_EVENT = "data: [DONE]\n\n";

/** Anthropic's SDKs go by the `event:` line, and ignore data without one. */
export function namedEvent(type: string, fields: JsonObject = {}): string {
  return `event: ${type}\n${serverEvent({ type, ...fields })}`;
}

/** Writes the content blocks of an Anthropic stream, one at a time and numbered in order. */
export class BlockWriter {
  #index = -1;
  #isOpen = false;

  start(block: JsonObject): string {
    const before = this.stop();
    this.#isOpen = true;
    return before + namedEvent("content_block_start", { index: ++this.#index, content_block: block });
  }

  delta(delta: JsonObject): string {
    return namedEvent("content_block_delta", { index: this.#index, delta });
  }

  stop(): string {
    if (!this.#isOpen) return "";
    this.#isOpen = false;
    return namedEvent("content_block_stop", { index: this.#index });
  }
}
