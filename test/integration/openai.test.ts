import OpenAI from "openai";
import { describe, expect, test } from "vitest";
import { sendJson } from "../../agent-host/net/loopback.ts";
import { startProvider } from "../support/provider.ts";
import { USAGE } from "../support/provider-call.ts";
import { startRelay } from "../support/relay.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();
const hello = { model: "builtin", messages: [{ role: "user", content: "Hello" }] };
const PIXEL = "data:image/png;base64,iVBORw0KGgo=";
const weather = {
  type: "function",
  function: {
    name: "get_weather",
    description: "The weather",
    parameters: { type: "object", properties: { city: { type: "string" } } },
  },
};

function rawStream(account, body = hello) {
  const headers = { authorization: `Bearer ${account.key}` };
  const raw = { text: "", done: Promise.resolve() };
  raw.done = fetch(`${world.url}/v1/chat/completions`, {
    method: "POST",
    headers,
    body: JSON.stringify({ ...body, stream: true }),
  }).then(async (response) => {
    for await (const text of response.body.pipeThrough(new TextDecoderStream())) raw.text += text;
  });
  return raw;
}

describe("the official SDK, through a separate daemon", () => {
  test("gets a whole completion, from a provider that was sent its key and model", async () => {
    const { account, provider } = await world.ready();
    const { data, response } = await account.openai.chat.completions
      .create({ ...hello, no_such_field: 1 })
      .withResponse();

    expect(data).toMatchObject({
      object: "chat.completion",
      model: "builtin",
      choices: [{ index: 0, message: { role: "assistant", content: "echo: Hello" }, finish_reason: "stop" }],
      usage: USAGE,
    });
    expect(provider.calls).toHaveLength(1);
    expect(provider.calls[0].body.model).toBe("mock-1");
    expect(provider.calls[0].transcript).toEqual(["user: Hello"]);
    const turnId = response.headers.get("rockpool-turn");
    expect(await account.turn(turnId)).toMatchObject({
      status: "completed",
      text: "echo: Hello",
      usage: { tokens_in: 11, tokens_out: 7 },
    });
    await expect
      .poll(() =>
        world.sql("select model, status, tokens_in, tokens_out from model_calls where turn_id = $1", turnId),
      )
      .toEqual([["mock-1", "completed", "11", "7"]]);
  });

  test("gets text while the model is still writing", async () => {
    const { account, provider } = await world.ready();
    const held = provider.hold();
    const reader = account.stream("Go");
    const call = (await held).text("One, ");
    await expect.poll(() => reader.text).toBe("One, ");
    call.text("two").finish();
    expect(await reader.ended).toEqual({ error: undefined });
    expect(reader.text).toBe("One, two");
  });

  test("gets usage in a last chunk only when it asks", async () => {
    const { account } = await world.ready();
    const chunks = async (fields) =>
      Array.fromAsync(await account.openai.chat.completions.create({ ...hello, stream: true, ...fields }));

    const counted = await chunks({ stream_options: { include_usage: true } });
    expect(counted[0].choices[0].delta.role).toBe("assistant");
    expect(counted.at(-2).choices[0].finish_reason).toBe("stop");
    expect(counted.at(-1)).toMatchObject({ choices: [], usage: USAGE });
    expect((await chunks({})).filter((chunk) => chunk.usage || chunk.choices.length === 0)).toEqual([]);
  });

  test("has every role, kind of content and setting reach the model as sent", async () => {
    const { account, provider } = await world.ready();
    const messages = [
      { role: "system", content: "Be brief" },
      { role: "developer", content: [{ type: "text", text: "Be kind" }] },
      {
        role: "user",
        name: "ada",
        content: [
          { type: "text", text: "Look" },
          { type: "image_url", image_url: { url: PIXEL, detail: "low" } },
          { type: "image_url", image_url: { url: `${provider.url}/never-fetched.png` } },
        ],
      },
      {
        role: "assistant",
        content: null,
        tool_calls: [{ id: "a", type: "function", function: { name: "get_weather", arguments: "{}" } }],
      },
      { role: "tool", tool_call_id: "a", content: "Sunny" },
      { role: "function", name: "old", content: "Legacy" },
      { role: "user", content: "Thanks" },
    ];
    const settings = {
      temperature: 0,
      max_tokens: 50,
      stop: ["END"],
      seed: 4,
      response_format: { type: "json_object" },
    };
    await account.openai.chat.completions.create({ model: "builtin", messages, ...settings, top_p: null });

    expect(provider.calls[0].body.messages).toEqual(messages);
    expect(provider.calls[0].body).toMatchObject(settings);
    expect(provider.calls[0].body).not.toHaveProperty("top_p");
  });

  test("gets its own tools back as tool_calls, streamed or not", async () => {
    const { account, provider } = await world.ready();
    provider.answer = (call) =>
      call.toolCall("get_weather", { city: "Oslo" }).toolCall("get_weather", { city: "Lima" }).finish();
    const request = { ...hello, tools: [weather] };

    for (const completion of [
      await account.openai.chat.completions.create(request),
      await account.openai.chat.completions.stream(request).finalChatCompletion(),
    ]) {
      expect(completion.choices[0].finish_reason).toBe("tool_calls");
      expect(
        completion.choices[0].message.tool_calls.map((call) => [call.function.name, call.function.arguments]),
      ).toEqual([
        ["get_weather", '{"city":"Oslo"}'],
        ["get_weather", '{"city":"Lima"}'],
      ]);
    }
    expect(provider.calls).toHaveLength(2);
    expect(provider.calls[0].body.tools).toContainEqual(weather);
  });

  test("can run its tool loop, while the agent's own tools stay out of it", async () => {
    const { account, provider } = await world.ready();
    const steps = [
      (call) => call.toolCall("file_list", {}).finish(),
      (call) => call.toolCall("get_weather", { city: "Oslo" }).finish(),
      (call) => call.text(`It is ${call.lastText}`).finish(),
    ];
    provider.answer = (call) => steps.shift()(call);
    const tools = [{ type: "function", function: { ...weather.function, function: () => "snowing" } }];
    expect(await account.openai.chat.completions.runTools({ ...hello, tools }).finalContent()).toBe(
      "It is snowing",
    );
  });

  test("is offered only its own tools when it forces a call", async () => {
    const { account, provider } = await world.ready();
    await account.ask("Hi", { tools: [weather], tool_choice: "required" });
    expect(provider.calls[0].body).toMatchObject({ tools: [weather], tool_choice: "required" });
  });

  test("lists backends and agents as models", async () => {
    const account = await world.signUp();
    await account.api.call("POST /api/agents", { body: { name: "team/writer" } });
    expect((await account.openai.models.list()).data.map(({ id }) => id)).toEqual(
      expect.arrayContaining(["builtin", "openclaw", "team/writer"]),
    );
    expect(await account.openai.models.retrieve("team/writer")).toMatchObject({
      object: "model",
      root: "builtin",
    });
  });
});

describe("a failure", () => {
  test.each([
    [500, 502, "provider_error"],
    [429, 429, "provider_rate_limited"],
    [401, 502, "provider_key_refused"],
  ])("of the provider with %i is a %i that the SDK does not retry", async (given, status, code) => {
    const { account, provider } = await world.ready();
    provider.answer = (call) => call.refuse(given, "No");
    await expect(account.ask("Hi")).rejects.toMatchObject({ status, code });
    expect((await account.stream("Hi").ended).error).toMatchObject({ code });
    expect(provider.calls).toHaveLength(2);
  });

  test.each([
    ["a cut stream", (call) => call.cut(), "turn_interrupted"],
    ["a stream that just ends", (call) => call.response.end(), "turn_interrupted"],
    [
      "the provider's own error event",
      (call) => call.response.end('data: {"error":{"message":"Overloaded"}}\n\n'),
      "provider_error",
    ],
  ])("after the first byte, by %s, is an error event and never [DONE]", async (_name, fail, code) => {
    const { account, provider } = await world.ready();
    const held = provider.hold();
    const raw = rawStream(account);
    const call = (await held).text("Partial");
    await expect.poll(() => raw.text).toContain("Partial");
    fail(call);
    await raw.done;

    expect(raw.text).not.toContain("[DONE]");
    expect(JSON.parse(raw.text.trim().split("data: ").at(-1)).error.code).toBe(code);
    expect(provider.calls).toHaveLength(1);
  });

  test("to have a model is a 422 that names what to set", async () => {
    const account = await world.signUp();
    await account.setVariable("LLM_MODEL", "m");
    await expect(account.ask("Hi")).rejects.toMatchObject({
      status: 422,
      message: expect.stringContaining("LLM_BASE_URL, LLM_API_KEY"),
    });
  });

  test("to have a host is a 503 with the join command", async () => {
    const account = await world.signUp();
    await account.useProvider(await startProvider());
    const { status, error } = await account.send("POST /v1/chat/completions", hello);
    expect([status, error.code]).toEqual([503, "host_offline"]);
    expect(error.message).toContain(`rockpool host join ${world.url}`);
  });
});

test("a stream that ends with [DONE] and no finish reason is complete", async () => {
  const { account, provider } = await world.ready();
  provider.answer = (call) => call.text("Fine").response.end("data: [DONE]\n\n");
  expect(await account.ask("Hi")).toBe("Fine");
});

test("a provider that ignores `stream` still gives its text and tool calls", async () => {
  const { account, provider } = await world.ready();
  const tool_calls = [{ id: "a", type: "function", function: { name: "file_list", arguments: "{}" } }];
  provider.answer = (call) => {
    const isFirst = provider.calls.length === 1;
    const choice = {
      index: 0,
      message: isFirst ? { content: null, tool_calls } : { content: call.lastText },
      finish_reason: isFirst ? "tool_calls" : "stop",
    };
    sendJson(call.response, 200, { choices: [choice], usage: USAGE });
  };
  expect(await account.ask("Hi")).toBe("The folder is empty.");
});

test("a base URL that serves a web page is named as the fault", async () => {
  const { account, provider } = await world.ready();
  provider.answer = (call) => call.response.writeHead(200, { "content-type": "text/html" }).end("<html>");
  await expect(account.ask("Hi")).rejects.toThrow("was not a chat completion. Check the base URL");
});

test("a silent agent's stream carries comments, before its first byte and after", async () => {
  const { account, provider } = await world.ready();
  const held = provider.hold();
  const raw = rawStream(account);
  const call = await held;
  await expect.poll(() => raw.text).toMatch(/^: keep-alive/);
  call.text("Working");
  await expect.poll(() => raw.text).toMatch(/Working.*: keep-alive/s);
  call.finish();
  await raw.done;
  expect(raw.text).toMatch(/data: \[DONE\]\n\n$/);
});

describe("the SDK's automatic retry", () => {
  test("attaches to the turn that its lost connection started", async () => {
    const { account, provider } = await world.ready();
    const relay = await startRelay(world.url);
    const held = provider.hold();
    let attempts = 0;
    const counting = (url, init) => {
      attempts++;
      return fetch(url, init);
    };
    const reply = new OpenAI({
      baseURL: `${relay.url}/v1`,
      apiKey: account.key,
      fetch: counting,
    }).chat.completions
      .create(hello)
      .then((whole) => whole);
    const call = await held;
    relay.cutRequests();
    await expect.poll(() => attempts).toBe(2);
    call.text("Once").finish();

    expect((await reply).choices[0].message.content).toBe("Once");
    expect(provider.calls).toHaveLength(1);
  });

  test("is matched only to the same key and body, and a first attempt to nothing", async () => {
    const { account, provider } = await world.ready();
    const { secret } = await account.api.call("POST /api/keys", { body: { name: "other" } });
    const turnOf = async (count, body = hello, headers = {}) =>
      (
        await account.send("POST /v1/chat/completions", body, {
          "x-stainless-retry-count": count,
          ...headers,
        })
      ).headers.get("rockpool-turn");

    const first = await turnOf("0");
    expect(await turnOf("1")).toBe(first);
    const others = [
      await turnOf("1", { ...hello, seed: 1 }),
      await turnOf("1", hello, { authorization: `Bearer ${secret}` }),
      await turnOf("0"),
    ];
    expect(new Set([first, ...others]).size).toBe(4);
    expect(provider.calls).toHaveLength(4);
  });
});

test("a page on any site may call with an API key, and never with the cookie", async () => {
  const account = await world.signUp();
  const origin = "https://app.example";
  const preflight = await world.send("OPTIONS /v1/chat/completions", {
    headers: {
      origin,
      "access-control-request-method": "POST",
      "access-control-request-headers": "authorization,x-stainless-os",
    },
  });
  expect(preflight.headers.get("access-control-allow-origin")).toBe("*");
  expect(preflight.headers.get("access-control-allow-headers")).toBe("authorization,x-stainless-os");
  expect(preflight.headers.get("access-control-allow-credentials")).toBeNull();

  const refused = await account.send("POST /v1/chat/completions", hello, { origin });
  expect([refused.status, refused.headers.get("access-control-allow-origin")]).toEqual([422, "*"]);
});
