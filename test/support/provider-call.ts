import type { IncomingMessage, ServerResponse } from "node:http";
import { sendJson } from "../../agent-host/net/loopback.ts";
import { randomText } from "../../src/ids.ts";
import { contentText } from "../../src/openai/chat.ts";

export const USAGE = { prompt_tokens: 11, completion_tokens: 7, total_tokens: 18 };

/** One call to the provider, which a test answers piece by piece. */
export class ProviderCall {
  /** The request's exact text. */
  readonly sent: string;
  readonly body;
  readonly headers;
  readonly path: string;
  /** What `finish` reports. */
  usage: Record<string, unknown> = USAGE;
  readonly response: ServerResponse;
  /** The caller hung up before the answer was complete. */
  wasAbandoned = false;
  #text = "";
  #toolCalls = 0;

  constructor(sent: string, request: IncomingMessage, response: ServerResponse) {
    this.sent = sent;
    this.body = JSON.parse(sent || "{}");
    this.headers = request.headers;
    this.path = request.url;
    this.response = response;
    response.on("close", () => {
      this.wasAbandoned = !response.writableEnded;
    });
  }

  get lastText(): string {
    return contentText(this.body.messages.at(-1).content);
  }

  /** The messages as "role: text", which is how most tests compare them. */
  get transcript(): string[] {
    return this.body.messages.map(({ role, content }) => `${role}: ${contentText(content)}`);
  }

  raw(bytes: string | Uint8Array) {
    if (!this.response.headersSent) this.response.writeHead(200, { "content-type": "text/event-stream" });
    this.response.write(bytes);
    return this;
  }

  chunk(fields: object) {
    return this.raw(
      `data: ${JSON.stringify({ id: "c1", object: "chat.completion.chunk", created: 1, model: this.body.model, ...fields })}\n\n`,
    );
  }

  delta(delta: object) {
    return this.chunk({ choices: [{ index: 0, delta, finish_reason: null }] });
  }

  text(content: string) {
    this.#text += content;
    return this.body.stream ? this.delta({ content }) : this;
  }

  /** Sends the arguments in two pieces, as providers do. */
  toolCall(name: string, input: object, extra = {}) {
    const index = this.#toolCalls++;
    const text = JSON.stringify(input);
    this.delta({
      tool_calls: [
        {
          index,
          id: `call_${randomText(8)}`,
          type: "function",
          function: { name, arguments: text.slice(0, 3) },
          ...extra,
        },
      ],
    });
    return this.delta({ tool_calls: [{ index, function: { arguments: text.slice(3) } }] });
  }

  finish(finish_reason = this.#toolCalls > 0 ? "tool_calls" : "stop") {
    if (!this.body.stream) {
      const choices = [{ index: 0, message: { role: "assistant", content: this.#text }, finish_reason }];
      return sendJson(this.response, 200, {
        id: "c1",
        object: "chat.completion",
        choices,
        usage: this.usage,
      });
    }
    this.chunk({ choices: [{ index: 0, delta: {}, finish_reason }] });
    if (this.body.stream_options?.include_usage) this.chunk({ choices: [], usage: this.usage });
    this.response.end("data: [DONE]\n\n");
  }

  refuse(status: number, message: string, headers = {}) {
    this.response.setHeaders(new Headers(headers));
    sendJson(this.response, status, { error: { message } });
  }

  cut() {
    this.response.destroy();
  }
}
