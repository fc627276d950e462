import { expect, test } from "vitest";
import { sendJson } from "../../agent-host/net/loopback.ts";
import { addProvider, auditOf, HELLO, readyGateway, setPrice, totalsOf } from "../support/gateway.ts";
import { startProvider } from "../support/provider.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();
const ASK = { ...HELLO, max_tokens: 100 };
const STREAM = { ...HELLO, stream: true };

test("in OpenAI's format, bytes pass both ways untouched but for the model, the key and the request for usage", async () => {
  const { provider, runner } = await readyGateway(world);
  const rest =
    '"messages": [ {"role":"user","content":"\\u00e9"} ],"seed":9007199254740993,"2":1.0,"1":{"new":1e2}';
  const reply =
    '{ "choices":[], "novel":12345678901234567890, "usage":{"prompt_tokens":1,"completion_tokens":1} }';
  provider.answer = (call) => call.response.writeHead(200, { "content-type": "application/json" }).end(reply);
  expect((await runner.post(`{"model":"any",${rest}}`, "/chat/completions", { cookie: "a=b" })).text).toBe(
    reply,
  );
  expect(provider.calls[0].sent).toBe(`{"model":"mock-1",${rest}}`);
  expect(JSON.stringify(provider.calls[0].headers)).not.toMatch(
    new RegExp(`"rockpool-|cookie|${runner.token}`),
  );

  const [text, usage, done] = [
    ': hm\r\n\r\ndata:{"choices":[{"delta":{"content":"a"},"finish_reason":"stop"}], "x":1.50}\r\n\r\n',
    'data: {"choices":[],"usage":{"prompt_tokens":1,"completion_tokens":1}}\n\n',
    "data: [DONE]\n\n",
  ];
  provider.answer = (call) => call.raw(text + usage + done).response.end();
  expect((await runner.post({ ...STREAM, stream_options: { include_usage: true } })).text).toBe(
    text + usage + done,
  );
  expect((await runner.post(STREAM)).text, "a runner that did not ask for the usage").toBe(text + done);
  expect(provider.calls[2].body.stream_options).toEqual({ include_usage: true });
});

test("Anthropic's SDK gets messages, counts and models, with its betas and cache marks passed on", async () => {
  const { account, runner } = await readyGateway(world);
  expect((await runner.anthropic.messages.countTokens(HELLO)).input_tokens, "an estimate").toBe(15);

  const provider = await addProvider(account, "claude", "anthropic");
  await runner.change({ models: { primary: "claude/big", fallback: ["claude/small"] } });
  const system = [{ type: "text", text: "Be brief", cache_control: { type: "ephemeral" } }];
  const stream = runner.anthropic.beta.messages.stream(
    { ...ASK, system, betas: ["next-2026"] },
    { headers: { "anthropic-version": "2027-01-01" } },
  );
  expect(await stream.finalMessage()).toMatchObject({
    content: [{ text: "echo: Hi" }],
    usage: { output_tokens: 7 },
  });
  expect(provider.calls[0].body).toEqual({ ...ASK, system, model: "big", stream: true });
  expect(provider.calls[0].headers).toMatchObject({
    "anthropic-beta": "next-2026",
    "anthropic-version": "2027-01-01",
  });

  expect(await runner.anthropic.messages.countTokens(HELLO)).toEqual({ input_tokens: 42 });
  expect(await totalsOf(account), "counting is free").toMatchObject({
    requests: 1,
    tokens_in: 11,
    tokens_out: 7,
  });
  for (const sdk of [runner.anthropic, runner.openai]) {
    await expect
      .poll(async () => (await sdk.models.list()).data.map(({ id }) => id))
      .toEqual(["big", "claude/small"]);
    expect((await sdk.models.retrieve("claude/small")).id).toBe("claude/small");
  }

  provider.key = "another-key";
  const refused = await runner.anthropic.messages.create(ASK).catch((error) => error);
  expect(refused.error).toMatchObject({ type: "error", error: { code: "provider_key_refused" } });
  expect(refused.message).toContain("This key was refused");
  expect(refused.message).not.toContain("sk-mock");
  expect(await auditOf(account, { type: "error" }), "it is not retried").toHaveLength(1);
});

test("embeddings go to the agent's model for them, and never to a fallback", async () => {
  const { account, provider, runner } = await readyGateway(world);
  const embed = () =>
    runner.openai.embeddings.create(
      { model: "any", input: "Hi", encoding_format: "float" },
      { maxRetries: 0 },
    );
  await expect(embed()).rejects.toMatchObject({ status: 422, param: "models.embedding" });

  const vectors = await addProvider(account, "openai");
  await runner.change({ models: { embedding: "openai/text-embedding-3-small", fallback: ["llm/mock-2"] } });
  expect((await embed()).data[0].embedding).toEqual([0.5, -1]);
  expect(vectors.calls[0].body).toEqual({
    model: "text-embedding-3-small",
    input: "Hi",
    encoding_format: "float",
  });
  // 8 tokens at $0.02 a million.
  expect(await totalsOf(account)).toMatchObject({
    tokens_in: 8,
    cost_usd: 0.000_000_16,
    estimated_requests: 0,
  });
  vectors.answer = (call) => call.refuse(503, "Down");
  await expect(embed()).rejects.toMatchObject({ code: "provider_error" });
  expect(provider.calls).toEqual([]);
});

test("a runner can use only its agent's models", async () => {
  const { account, provider, runner } = await readyGateway(world);
  await runner.change({ models: { fallback: ["llm/small"] } });
  for (const model of ["mock-1", "llm/small", "small", "dear"]) await runner.post({ ...HELLO, model });
  await runner.post({ ...HELLO, model: "mock-1", models: ["dear"], fallbacks: [{ model: "dear" }] });
  expect(provider.calls.map(({ body }) => body)).toEqual(
    ["mock-1", "small", "small", "mock-1", "mock-1"].map((model) => ({ ...HELLO, model })),
  );
  const interventions = await auditOf(account, { type: "intervention" });
  expect(interventions.map(({ detail }) => detail.reason)).toEqual(["model_replaced", "field_dropped"]);

  for (const [fields, param] of [
    ['"model":"a","mod\\u0065l":"dear"', "model"],
    ['"Model":"dear"', "Model"],
    ['"max_to\u212aens":9', "max_to\u212aens"],
    ['"n":"50"', "n"],
    ['"stream":"yes"', "stream"],
    ['"tools":[{"type":"advisor_20260301","model":"dear"}]', "tools"],
  ])
    expect(await runner.post(`{"messages":[],${fields}}`)).toMatchObject({ status: 400, error: { param } });
  for (const body of ["[]", "{", "{}"]) expect((await runner.post(body)).status).toBe(400);
  expect(provider.calls).toHaveLength(5);
});

test("an agent's temperature fills in, and its max_tokens caps", async () => {
  const { account, provider, runner } = await readyGateway(world);
  await runner.change({ temperature: 0.3, max_tokens: 3_000 });
  for (const fields of [
    {},
    { temperature: 0, max_tokens: 20 },
    { max_completion_tokens: 9_000 },
    { max_tokens: -1 },
  ])
    await runner.post({ ...HELLO, ...fields });
  expect(provider.calls.map(({ body: { model, messages, ...rest } }) => rest)).toEqual([
    { temperature: 0.3, max_tokens: 3_000 },
    { temperature: 0, max_tokens: 20 },
    { temperature: 0.3, max_completion_tokens: 3_000 },
    { temperature: 0.3, max_tokens: 3_000 },
  ]);

  const claude = await addProvider(account, "claude", "anthropic");
  await runner.change({ models: { primary: "claude/m" } });
  await runner.post(
    { ...HELLO, max_tokens: 9_000, thinking: { type: "enabled", budget_tokens: 8_000 } },
    "/messages",
  );
  expect(claude.calls[0].body).toEqual({
    ...HELLO,
    model: "m",
    max_tokens: 3_000,
    thinking: { type: "enabled", budget_tokens: 1_500 },
  });
});

test("what the gateway added is taken back if the provider objects, and the runner's own fields are not", async () => {
  const { account, provider, runner } = await readyGateway(world);
  await setPrice(account, "mock-1", 1, 1);
  provider.answer = (call) => {
    const { stream_options, max_tokens, max_completion_tokens } = call.body;
    if (stream_options) return call.refuse(422, "Extra inputs are not permitted: stream_options");
    if (max_tokens)
      return call.refuse(400, "'max_tokens' is not supported. Use 'max_completion_tokens' instead.");
    if (max_completion_tokens > 8_192)
      return call.refuse(400, "max_completion_tokens is 16384, and at most 8192");
    call.text("Fine").finish();
  };
  expect((await runner.post(STREAM)).text).toContain("Fine");
  expect(provider.calls.at(-1).body).toEqual({ ...STREAM, model: "mock-1", max_completion_tokens: 8_192 });
  expect(await totalsOf(account)).toMatchObject({ requests: 1, errors: 0, estimated_requests: 1 });

  const refused = await runner.post(ASK);
  expect([refused.status, refused.error.code, refused.headers.get("x-should-retry")]).toEqual([
    400,
    "provider_rejected",
    "false",
  ]);
  expect(provider.calls).toHaveLength(5);
});

test("a key does not follow a redirect", async () => {
  const { provider, runner } = await readyGateway(world);
  const elsewhere = await startProvider();
  elsewhere.key = null;
  provider.answer = (call) =>
    call.response.writeHead(307, { location: `${elsewhere.url}/chat/completions` }).end();
  expect((await runner.post()).error.message).toContain("never follows a redirect");
  expect(elsewhere.calls).toEqual([]);
});

test("a provider that ignores `stream` is given to the SDKs as one", async () => {
  const { provider, runner } = await readyGateway(world);
  const choices = [{ index: 0, message: { role: "assistant", content: "Whole" }, finish_reason: "stop" }];
  provider.answer = (call) => sendJson(call.response, 200, { id: "c1", choices, usage: call.usage });
  expect(await runner.openai.chat.completions.stream(HELLO).finalContent()).toBe("Whole");
  expect(await runner.anthropic.messages.stream(ASK).finalText()).toBe("Whole");
});

test("a stream that breaks after its first byte is an error to both SDKs, and is charged by an estimate", async () => {
  const { account, provider, runner } = await readyGateway(world);
  await setPrice(account, "mock-1", 0, 1_000);
  const words = "0123456789".repeat(4);
  for (const [fail, message] of [
    [(call) => call.response.end('data: {"choices":[{"del'), "stream was cut"],
    [(call) => call.response.end('data: {"error":{"message":"Overloaded"}}\n\n'), "Overloaded"],
  ]) {
    provider.answer = (call) => fail(call.delta({ role: "assistant" }).text(words));
    await expect(runner.openai.chat.completions.stream(HELLO).finalContent()).rejects.toThrow(message);
    await expect(runner.anthropic.messages.stream(ASK).finalText()).rejects.toThrow(message);
  }

  const held = provider.hold();
  const stream = runner.openai.chat.completions.create(STREAM);
  const call = (await held).text(words);
  for await (const _chunk of await stream) break;
  await expect.poll(() => call.wasAbandoned).toBe(true);
  // Each wrote 40 bytes: 10 tokens at $1,000 a million.
  await expect
    .poll(() => totalsOf(account))
    .toMatchObject({ requests: 5, errors: 5, estimated_requests: 5, cost_usd: 0.05 });
  expect((await auditOf(account, { type: "error" })).map(({ detail }) => detail.reason)).toEqual([
    ...["stream_cut", "stream_cut", "error_event", "error_event"],
    "aborted",
  ]);
});
