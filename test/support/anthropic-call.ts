import { sendJson } from "../../agent-host/net/loopback.ts";
import { randomText } from "../../src/ids.ts";
import { ProviderCall } from "./provider-call.ts";

/** A call in Anthropic's format, answered with the same methods. */
export class AnthropicCall extends ProviderCall {
  usage: Record<string, unknown> = { input_tokens: 11, output_tokens: 7 };
  #blocks = [];

  event(type: string, fields = {}) {
    if (!this.body.stream) return this;
    if (!this.response.headersSent && type !== "message_start" && type !== "error")
      this.event("message_start", { message: this.#message([], null, { ...this.usage, output_tokens: 1 }) });
    return this.raw(`event: ${type}\ndata: ${JSON.stringify({ type, ...fields })}\n\n`);
  }

  #message(content, stop_reason, usage) {
    const { model } = this.body;
    return {
      // The Claude Agent SDK merges the messages that share an id.
      id: `msg_${randomText(8)}`,
      type: "message",
      role: "assistant",
      model,
      content,
      stop_reason,
      stop_sequence: null,
      usage,
    };
  }

  #begin(block, empty) {
    this.#endBlock();
    this.#blocks.push(block);
    this.event("content_block_start", {
      index: this.#blocks.length - 1,
      content_block: { ...block, ...empty },
    });
  }

  #endBlock() {
    if (this.#blocks.length > 0) this.event("content_block_stop", { index: this.#blocks.length - 1 });
  }

  override delta(delta: object) {
    return this.event("content_block_delta", { index: this.#blocks.length - 1, delta });
  }

  override text(text: string) {
    if (this.#blocks.at(-1)?.type !== "text") this.#begin({ type: "text", text: "" }, {});
    this.#blocks.at(-1).text += text;
    return this.delta({ type: "text_delta", text });
  }

  override toolCall(name: string, input: object) {
    this.#begin({ type: "tool_use", id: `toolu_${randomText(8)}`, name, input }, { input: {} });
    const text = JSON.stringify(input);
    for (const partial_json of [text.slice(0, 3), text.slice(3)])
      this.delta({ type: "input_json_delta", partial_json });
    return this;
  }

  override finish(
    stop_reason = this.#blocks.some(({ type }) => type === "tool_use") ? "tool_use" : "end_turn",
  ) {
    if (!this.body.stream)
      return sendJson(this.response, 200, this.#message(this.#blocks, stop_reason, this.usage));
    this.#endBlock();
    const usage = { output_tokens: this.usage.output_tokens };
    this.event("message_delta", { delta: { stop_reason, stop_sequence: null }, usage }).event("message_stop");
    this.response.end();
  }
}
