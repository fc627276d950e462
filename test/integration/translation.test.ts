import { describe, expect, test } from "vitest";
import { sendJson } from "../../agent-host/net/loopback.ts";
import { addProvider, auditOf, HELLO, readyGateway, setPrice, totalsOf } from "../support/gateway.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();

const PNG = "iVBORw0KGgo=";
const PNG_URL = `data:image/png;base64,${PNG}`;
const SCHEMA = { type: "object" as const, properties: { port: { type: "string" } } };
const PORTS = [{ port: "Brest" }, { port: 'A "Coruña" }' }];

/**
 * Two replies of 10 new, 90 cached and 7 written tokens, and two of 11 new and 7 written. At $2, $0.50 and $10 a
 * million, that is 2 × 135 + 2 × 92 millionths of a dollar, whichever format counted them.
 */
const FOUR_CALLS = {
  requests: 4,
  tokens_in: 222,
  tokens_out: 28,
  cost_usd: 0.000_454,
  estimated_requests: 0,
};
const price = (account, model: string) => setPrice(account, model, 2, 10, { cache_read: 0.5 });

describe("OpenAI's SDK, on a provider of Anthropic's format", () => {
  test("sends images, calls tools in parallel and returns their results, streamed or not", async () => {
    const { account, runner } = await readyGateway(world);
    const provider = await addProvider(account, "other", "anthropic");
    await runner.change({ models: { primary: "other/claude-haiku-4-5" } });
    await price(account, "claude-haiku-4-5");
    const { completions } = runner.openai.chat;
    const whole = (request) => completions.create(request);
    const streamed = (request) =>
      completions.stream({ ...request, stream_options: { include_usage: true } }).finalChatCompletion();

    for (const ask of [whole, streamed]) {
      const request = {
        model: "any",
        tools: [{ type: "function", function: { name: "tide", parameters: SCHEMA } }],
        messages: [
          { role: "system", content: "Be brief" },
          { role: "user", content: [{ type: "image_url", image_url: { url: PNG_URL } }] },
        ],
      };
      void provider.hold().then((call) => {
        call.usage = { input_tokens: 10, cache_read_input_tokens: 90, output_tokens: 7 };
        call.text("Looking").toolCall("tide", PORTS[0]).toolCall("tide", PORTS[1]).finish();
      });
      const { choices, usage } = await ask(request);
      expect(provider.calls.at(-1).body).toMatchObject({
        model: "claude-haiku-4-5",
        max_tokens: expect.any(Number),
        system: [{ text: "Be brief" }],
        tools: [{ name: "tide", input_schema: SCHEMA }],
        messages: [{ content: [{ type: "image", source: { media_type: "image/png", data: PNG } }] }],
      });
      expect(provider.calls.at(-1).body).not.toHaveProperty("stream_options");
      expect(choices).toMatchObject([{ finish_reason: "tool_calls", message: { content: "Looking" } }]);
      expect(usage).toMatchObject({ prompt_tokens: 100, prompt_tokens_details: { cached_tokens: 90 } });
      const { message } = choices[0];
      expect(message.tool_calls.map((call) => JSON.parse(call.function.arguments))).toEqual(PORTS);

      const ids = message.tool_calls.map(({ id }) => id);
      const results = ids.map((id) => ({ role: "tool", tool_call_id: id, content: "At six" }));
      void provider.hold().then((call) => call.text("Both ").text("at six").finish());
      const last = await ask({ ...request, messages: [...request.messages, message, ...results] });
      expect(last.choices).toMatchObject([{ finish_reason: "stop", message: { content: "Both at six" } }]);
      expect(provider.calls.at(-1).body.messages.slice(1)).toMatchObject([
        {
          role: "assistant",
          content: [{ text: "Looking" }, ...ids.map((id, at) => ({ id, input: PORTS[at] }))],
        },
        { role: "user", content: ids.map((id) => ({ type: "tool_result", tool_use_id: id })) },
      ]);
    }
    await expect.poll(() => totalsOf(account)).toMatchObject(FOUR_CALLS);
  });

  test("gets the settings that the agent's model takes, and hears of what cannot be done", async () => {
    const { account, runner } = await readyGateway(world);
    const provider = await addProvider(account, "other", "anthropic");
    const request = { model: "any", messages: [{ role: "user" as const, content: "Hi" }] };
    async function sentTo(model: string, fields: object) {
      await runner.change({ models: { primary: `other/${model}` } });
      await runner.openai.chat.completions.create({ ...request, ...fields });
      return provider.calls.at(-1).body;
    }
    expect(await sentTo("claude-opus-5", { temperature: 0.5 })).not.toHaveProperty("temperature");
    expect(await sentTo("claude-haiku-4-5", { reasoning_effort: "high", max_tokens: 4_000 })).toMatchObject({
      max_tokens: 4_000,
      thinking: { budget_tokens: 2_000 },
    });

    const refused = runner.openai.chat.completions.create({ ...request, n: 2 });
    await expect(refused).rejects.toMatchObject({ status: 400, param: "n" });
    expect(provider.calls).toHaveLength(2);
  });

  test("hears of the provider's errors, before and after a 200", async () => {
    const { account, runner } = await readyGateway(world);
    const provider = await addProvider(account, "other", "anthropic");
    await runner.change({ models: { primary: "other/claude-haiku-4-5" } });
    const stream = () => runner.openai.chat.completions.stream(HELLO, { maxRetries: 0 });
    const failWith = (call, type: string, message: string) =>
      call.event("error", { error: { type, message } }).response.end();

    const tooLong = { type: "invalid_request_error", message: "prompt is too long: 201000 tokens" };
    provider.answer = (call) => sendJson(call.response, 400, { type: "error", error: tooLong });
    await expect(runner.openai.chat.completions.create(HELLO)).rejects.toMatchObject({
      status: 400,
      code: "context_length_exceeded",
    });

    provider.answer = (call) => failWith(call.text("Half"), "overloaded_error", "Overloaded");
    let text = "";
    const broken = stream().on("content", (piece) => {
      text += piece;
    });
    await expect(broken.done()).rejects.toThrow(/Overloaded/);
    expect(text).toBe("Half");

    provider.answer = (call) => call.text("Half").response.end();
    await expect(stream().done()).rejects.toThrow(/stream was cut/);

    provider.answer = (call) => failWith(call, "rate_limit_error", "Slow down");
    await expect(stream().done(), "as its first event").rejects.toMatchObject({
      status: 429,
      code: "provider_rate_limited",
    });
    expect(provider.calls).toHaveLength(4);
    await expect.poll(() => totalsOf(account)).toMatchObject({ errors: 4, estimated_requests: 2 });
  });
});

describe("Anthropic's SDK, on a provider of OpenAI's format", () => {
  const calls = PORTS.map((input, index) => ({
    id: `call_${index}`,
    type: "function",
    function: { name: "tide", arguments: JSON.stringify(input) },
  }));

  /** In a stream, the two calls take turns to give three characters each. */
  function callBoth(call) {
    call.usage = { prompt_tokens: 100, completion_tokens: 7, prompt_tokens_details: { cached_tokens: 90 } };
    const said = { reasoning_content: "Hm", content: "Looking" };
    if (!call.body.stream) {
      const choices = [{ finish_reason: "tool_calls", message: { ...said, tool_calls: calls } }];
      return sendJson(call.response, 200, { choices, usage: call.usage });
    }
    call.delta(said);
    call.delta({ tool_calls: calls.map(({ id }, index) => ({ index, id, function: { name: "tide" } })) });
    for (let at = 0; at < calls[1].function.arguments.length; at += 3)
      for (const [index, { function: called }] of calls.entries())
        call.delta({ tool_calls: [{ index, function: { arguments: called.arguments.slice(at, at + 3) } }] });
    call.finish("tool_calls");
  }

  test("sends images, calls tools in parallel and returns their results, streamed or not", async () => {
    const { account, runner, provider } = await readyGateway(world);
    await price(account, "mock-1");
    const { messages } = runner.anthropic;
    const image = { type: "image", source: { type: "base64", media_type: "image/png", data: PNG } };
    const whole = (request) => messages.create(request);
    const streamed = (request) => messages.stream(request).finalMessage();

    for (const ask of [whole, streamed]) {
      const request = {
        model: "any",
        max_tokens: 500,
        system: "Be brief",
        tools: [{ name: "tide", input_schema: SCHEMA }],
        messages: [{ role: "user", content: [image] }],
      };
      void provider.hold().then(callBoth);
      const reply = await ask(request);
      expect(provider.calls.at(-1).body).toMatchObject({
        model: "mock-1",
        max_tokens: 500,
        tools: [{ function: { name: "tide", parameters: SCHEMA } }],
        messages: [{ role: "system", content: "Be brief" }, { content: [{ image_url: { url: PNG_URL } }] }],
      });
      expect(reply).toMatchObject({
        stop_reason: "tool_use",
        content: [
          { thinking: "Hm" },
          { text: "Looking" },
          ...PORTS.map((input) => ({ name: "tide", input })),
        ],
        usage: { input_tokens: 10, cache_read_input_tokens: 90, output_tokens: 7 },
      });

      const results = reply.content
        .slice(2)
        .map(({ id }) => ({ type: "tool_result", tool_use_id: id, content: "At six" }));
      const round = [
        { role: "assistant", content: reply.content },
        { role: "user", content: results },
      ];
      void provider.hold().then((call) => call.text("Both ").text("at six").finish());
      const last = await ask({ ...request, messages: [...request.messages, ...round] });
      expect(last).toMatchObject({ stop_reason: "end_turn", content: [{ text: "Both at six" }] });
      expect(provider.calls.at(-1).body.messages.slice(2)).toEqual([
        { role: "assistant", content: "Looking", reasoning_content: "Hm", tool_calls: calls },
        ...calls.map(({ id }) => ({ role: "tool", tool_call_id: id, content: "At six" })),
      ]);
    }
    await expect.poll(() => totalsOf(account)).toMatchObject(FOUR_CALLS);
  });

  test("gets an estimate for a count, and hears of what cannot be done and of the provider's errors", async () => {
    const { account, runner, provider } = await readyGateway(world);
    const { messages } = runner.anthropic;
    const request = { ...HELLO, max_tokens: 500 };
    const stream = () => messages.stream(request, { maxRetries: 0 }).finalMessage();

    const count = async (content) =>
      (await messages.countTokens({ model: "any", messages: [{ role: "user", content }] })).input_tokens;
    expect((await count("tide".repeat(1_001))) - (await count("tide"))).toBe(1_000);
    const tools = [{ type: "web_search_20250305" as const, name: "web_search" as const }];
    await expect(messages.create({ ...request, tools })).rejects.toMatchObject({
      status: 400,
      error: { type: "error", error: { param: "tools" } },
    });
    expect(provider.calls).toEqual([]);
    expect(await totalsOf(account), "neither is charged").toMatchObject({ requests: 0, tokens_in: 0 });

    provider.answer = (call) => call.refuse(400, "The maximum context length is 8192 tokens");
    await expect(messages.create(request)).rejects.toMatchObject({
      status: 400,
      error: { error: { code: "context_length_exceeded" } },
    });

    // The SDK would complete half of the arguments, and its caller would run the tool.
    const half = {
      tool_calls: [{ index: 0, id: "c", function: { name: "tide", arguments: '{"port":"Br' } }],
    };
    provider.answer = (call) =>
      call
        .delta(half)
        .chunk({ error: { message: "Overloaded" } })
        .response.end();
    await expect(stream()).rejects.toThrow(/Overloaded/);
    provider.answer = (call) => call.delta(half).finish("tool_calls");
    expect((await stream()).stop_reason).toBe("max_tokens");

    provider.answer = (call) => call.refuse(429, "Slow down", { "retry-after": "30" });
    const limited = await stream().catch((error) => error);
    expect([limited.status, limited.headers.get("retry-after")]).toEqual([429, "30"]);
    await expect
      .poll(async () => (await auditOf(account, { type: "error" })).map(({ detail }) => detail.reason))
      .toEqual(["http_400", "error_event", "http_429"]);
  });

  test("fails over to Anthropic's format without the thinking that Anthropic did not sign", async () => {
    const { account, runner } = await readyGateway(world);
    const [first, second] = await Promise.all([
      addProvider(account, "first"),
      addProvider(account, "second", "anthropic"),
    ]);
    await runner.change({ models: { primary: "first/thinker", fallback: ["second/claude-opus-5"] } });
    const ask = (...messages) =>
      runner.anthropic.messages.stream({ model: "any", max_tokens: 500, messages }).finalMessage();
    const question = { role: "user", content: "When?" };
    first.answer = (call) => call.delta({ reasoning_content: "Hm" }).text("At six").finish();
    const { content } = await ask(question);
    expect(content).toMatchObject([{ type: "thinking" }, { type: "text" }]);

    first.answer = (call) => call.refuse(503, "Busy");
    await ask(question, { role: "assistant", content }, question);
    expect(second.calls[0].body.messages[1].content).toEqual([{ type: "text", text: "At six" }]);
  });
});

test("the built-in agent uses its tools on a provider of Anthropic's format", async () => {
  const { account } = await world.ready();
  const provider = await addProvider(account, "other", "anthropic");
  await account.api.call("POST /api/agents", {
    body: { name: "pip", autonomy: "full", models: { primary: "other/claude-opus-5" } },
  });
  void provider
    .hold()
    .then((call) => call.toolCall("file_write", { path: "a.txt", content: "Low tide" }).finish());
  void provider.hold().then((call) => call.toolCall("file_read", { path: "a.txt" }).finish());
  void provider.hold().then((call) => call.text("Noted").finish());
  const turn = await account.finished(await account.submit("Note the tide", { agent: "pip" }));
  expect(turn).toMatchObject({
    status: "completed",
    text: "Noted",
    usage: { tokens_in: 33, tokens_out: 21 },
  });
  expect(provider.calls[2].body.messages.at(-1).content).toMatchObject([
    { type: "tool_result", content: [{ text: expect.stringContaining("Low tide") }] },
  ]);
});
