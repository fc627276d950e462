import { expect, test } from "vitest";
import type { ProviderRequest } from "./connection.ts";
import { fetchModels } from "./fetch-models.ts";

const KEY = "sk-a-key-of-some-length";

type Serve = (url: URL, request: ProviderRequest) => Response | Promise<Response>;

/** Nothing leaves the process: `serve` is the provider. */
function modelsOf(entry: string | null, serve: Serve, { format = "openai", patienceMs = undefined } = {}) {
  const connection = { base_url: "https://provider.example/v1", key: KEY, format };
  return fetchModels(
    async (url, request) => serve(new URL(url), request),
    { connection, entry, checks_key: true },
    patienceMs,
  );
}

const refusal = (status: number, message: string) => Response.json({ error: { message } }, { status });
const listing =
  (list: unknown): Serve =>
  (_, { headers }) =>
    headers.authorization ? Response.json(list) : refusal(401, "No key");

test.each([
  ["gemini", { data: [{ id: "models/flash" }] }, { id: "flash", rates: null }],
  [
    "openrouter",
    {
      data: [{ id: "a/b", pricing: { prompt: "0.0000011", completion: "0.0000044", input_cache_read: "0" } }],
    },
    { rates: { input: 1.1, output: 4.4, cache_read: 0, cache_write: null } },
  ],
  ["openrouter", { data: [{ id: "auto", pricing: { prompt: "-1", completion: "-1" } }] }, { rates: null }],
  [
    "together",
    [{ id: "a", display_name: "A", context_length: 8192, pricing: { input: 0.88, output: 0.9 } }],
    { display_name: "A", context_tokens: 8192, rates: { input: 0.88, output: 0.9 } },
  ],
  ["together", [{ id: "hourly", pricing: { input: 0, output: 0 } }], { rates: null }],
  [
    "vercel",
    { data: [{ id: "a", context_window: 1000, pricing: { input: "0.000003", output: "0.000015" } }] },
    { context_tokens: 1000, rates: { input: 3, output: 15 } },
  ],
  [
    "venice",
    {
      data: [{ id: "a", model_spec: { name: "A", pricing: { input: { usd: 0.15 }, output: { usd: 0.6 } } } }],
    },
    { display_name: "A", rates: { input: 0.15, output: 0.6 } },
  ],
  [
    "xai",
    { data: [{ id: "a", prompt_text_token_price: 30_000, completion_text_token_price: 150_000 }] },
    { rates: { input: 3, output: 15 } },
  ],
  ["qianfan", { data: [{ id: "a", pricing: { prompt: "0.0008", completion: "0.0009" } }] }, { rates: null }],
  [null, { data: [{ id: "per-million", pricing: { prompt: 0.5, completion: 1.5 } }] }, { rates: null }],
  [
    null,
    { data: [null, { id: "two words" }, { id: "\x1b[2J" }, { id: "a" }, { id: "a", name: `\x1b${KEY}` }] },
    { id: "a", display_name: "[redacted]" },
  ],
])("%s's list is read: %j", async (entry, list, model) => {
  expect(await modelsOf(entry, listing(list))).toMatchObject([model]);
});

test("pages are followed, and not for ever", async () => {
  const pages =
    (last: number): Serve =>
    (url) => {
      const page = Number(url.searchParams.get("after_id") ?? 0) + 1;
      return Response.json({ data: [{ id: `m${page}` }], has_more: page < last, last_id: String(page) });
    };
  expect(await modelsOf("anthropic", pages(3), { format: "anthropic" })).toHaveLength(3);
  expect(await modelsOf("anthropic", pages(Infinity), { format: "anthropic" })).toHaveLength(10);
});

test.each([
  ["openrouter", "/v1/key"],
  ["nvidia", "/v1/chat/completions"],
  ["perplexity", "/v1/chat/completions"],
])("%s's list proves nothing, so its key is tried at %s", async (entry, path) => {
  const provider =
    (answer: Response): Serve =>
    (url, { body = "" }) => {
      expect(body).not.toContain("messages");
      return url.pathname === path ? answer : Response.json({ data: [{ id: "a" }] });
    };
  await expect(modelsOf(entry, provider(refusal(401, `Bad key ${KEY}`)))).rejects.toThrow(
    /^This key was refused/,
  );
  await expect(modelsOf(entry, provider(refusal(400, "No messages")))).resolves.toBeDefined();
});

test("a key that may call models but not list them is accepted", async () => {
  const serve: Serve = (_, { body }) =>
    body ? refusal(400, "No model") : refusal(403, "Missing scopes: api.model.read");
  expect(await modelsOf("openai", serve)).toEqual([]);
});

test("a key that is refused with a 400 is known for that", async () => {
  const serve = () => Response.json([{ error: { message: "Please pass a valid API key" } }], { status: 400 });
  await expect(modelsOf("gemini", serve)).rejects.toMatchObject({ code: "provider_key_refused" });
});

test("an answer is bounded in time and size", async () => {
  await expect(modelsOf(null, () => new Promise(() => {}), { patienceMs: 10 })).rejects.toThrow(
    "did not answer",
  );
  const endless = new ReadableStream({ pull: (controller) => controller.enqueue(new Uint8Array(2 ** 20)) });
  await expect(modelsOf(null, () => new Response(endless))).rejects.toThrow("over 8 MB");
});

test.each(["", '{"data": [{"id": "a"},]}', '{"data": [{"id": "a"'])(
  "a list that is broken, as in %j, is an error and not an empty list",
  async (text) => {
    const serve = () => new Response(text, { headers: { "content-type": "application/json" } });
    await expect(modelsOf(null, serve)).rejects.toThrow("not valid JSON");
  },
);
