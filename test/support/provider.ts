import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { sendJson, serveOnLoopback } from "../../agent-host/net/loopback.ts";
import { randomText } from "../../src/ids.ts";
import { AnthropicCall } from "./anthropic-call.ts";
import { ProviderCall } from "./provider-call.ts";

const FIXED_ANSWERS = {
  "/v1/messages/count_tokens": { input_tokens: 42 },
  "/v1/embeddings": {
    object: "list",
    data: [{ object: "embedding", index: 0, embedding: [0.5, -1] }],
    usage: { prompt_tokens: 8, total_tokens: 8 },
  },
};

/** A provider of both formats that checks its key. Unless told otherwise, it echoes the last message. */
export async function startProvider() {
  const held: ((call: ProviderCall) => void)[] = [];
  const provider = {
    /** With null, it needs none. */
    key: `sk-mock-${randomText(32)}`,
    url: "",
    /** What `GET /v1/models` lists. */
    models: [{ id: "mock-1" }] as object[],
    calls: [] as ProviderCall[],
    answer: (call: ProviderCall): unknown =>
      FIXED_ANSWERS[call.path]
        ? sendJson(call.response, 200, FIXED_ANSWERS[call.path])
        : call.text("echo: ").text(call.lastText).finish(),
    /** Takes the next call for the test to answer. Ask before causing it. */
    hold: () => new Promise<ProviderCall>((resolve) => held.push(resolve)),
  };
  const server = await serveOnLoopback(async (request, response) => {
    const [path] = request.url.split("?");
    const isAnthropic = path.startsWith("/v1/messages");
    const call = new (isAnthropic ? AnthropicCall : ProviderCall)(await text(request), request, response);
    const given = isAnthropic
      ? request.headers["x-api-key"]
      : request.headers.authorization?.replace("Bearer ", "");
    if (!["/v1/chat/completions", "/v1/messages", "/v1/models", ...Object.keys(FIXED_ANSWERS)].includes(path))
      return call.refuse(404, "No such route");
    if (provider.key !== null && given !== provider.key)
      return call.refuse(401, `Incorrect API key: ${given}`);
    if (path === "/v1/models") return sendJson(response, 200, { object: "list", data: provider.models });
    provider.calls.push(call);
    await (held.shift() ?? provider.answer)(call);
  });
  onTestFinished(server.close);
  provider.url = `${server.url}/v1`;
  return provider;
}

export type Provider = Awaited<ReturnType<typeof startProvider>>;
