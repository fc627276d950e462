import type { ServerResponse } from "node:http";
import { json } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { sendJson, serveOnLoopback } from "../../agent-host/net/loopback.ts";
import { randomText } from "../../src/ids.ts";
import { contentText } from "../../src/openai/chat.ts";

export const USAGE = { prompt_tokens: 11, completion_tokens: 7, total_tokens: 18 };

/** One call to the provider, which a test answers piece by piece. */
export class ProviderCall {
  readonly body;
  readonly headers;
  readonly response: ServerResponse;
  /** The caller hung up before the answer was complete. */
  wasAbandoned = false;
  #text = "";
  #toolCalls = 0;

  constructor(body, headers, response: ServerResponse) {
    this.body = body;
    this.headers = headers;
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
      return sendJson(this.response, 200, { id: "c1", object: "chat.completion", choices, usage: USAGE });
    }
    this.chunk({ choices: [{ index: 0, delta: {}, finish_reason }] });
    if (this.body.stream_options?.include_usage) this.chunk({ choices: [], usage: USAGE });
    this.response.end("data: [DONE]\n\n");
  }

  refuse(status: number, message: string) {
    sendJson(this.response, status, { error: { message } });
  }

  cut() {
    this.response.destroy();
  }
}

/** An OpenAI-compatible provider that checks its key. Unless told otherwise, it echoes the last message. */
export async function startProvider() {
  const held: ((call: ProviderCall) => void)[] = [];
  const provider = {
    key: `sk-mock-${randomText(32)}`,
    url: "",
    calls: [] as ProviderCall[],
    answer: (call: ProviderCall): unknown => call.text("echo: ").text(call.lastText).finish(),
    /** Takes the next call for the test to answer. Ask before causing it. */
    hold: () => new Promise<ProviderCall>((resolve) => held.push(resolve)),
  };
  const server = await serveOnLoopback(async (request, response) => {
    const call = new ProviderCall(await json(request), request.headers, response);
    const { authorization } = request.headers;
    if (request.url !== "/v1/chat/completions") return call.refuse(404, "No such route");
    if (authorization !== `Bearer ${provider.key}`)
      return call.refuse(401, `Incorrect API key: ${authorization}`);
    provider.calls.push(call);
    await (held.shift() ?? provider.answer)(call);
  });
  onTestFinished(server.close);
  provider.url = `${server.url}/v1`;
  return provider;
}

export type Provider = Awaited<ReturnType<typeof startProvider>>;
