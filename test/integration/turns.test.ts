import { describe, expect, test } from "vitest";
import { addBackend } from "../support/backend.ts";
import { openSocket } from "../support/socket.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();
const textOf = (events) => events.map((event) => (event.type === "text" ? event.text : "")).join("");

test("a turn's events are numbered without a gap, end once, and resume from any offset", async () => {
  const { account } = await world.ready();
  const id = await account.submit("Hi");
  const events = await account.events(id);

  expect(events.map(({ seq }) => seq)).toEqual(events.map((_, index) => index + 1));
  expect(events[0]).toMatchObject({ type: "progress", stage: "creating" });
  expect(events.filter(({ type }) => type === "end")).toEqual([
    {
      seq: events.length,
      type: "end",
      status: "completed",
      finish_reason: "stop",
      error: null,
      usage: { tokens_in: 11, tokens_out: 7 },
    },
  ]);
  expect(textOf(events)).toBe("echo: Hi");
  for (let after = 1; after < events.length; after++)
    expect(await account.events(id, after)).toEqual(events.slice(after));

  const resumed = await account.send(`GET /api/turns/${id}/events?after=0`, undefined, {
    "last-event-id": String(events.length - 1),
  });
  expect(resumed.text).toBe(`id: ${events.length}\ndata: ${JSON.stringify(events.at(-1))}\n\n`);
  await expect
    .poll(() => world.sql("select events from turns where id = $1", id))
    .toEqual([[events.map((event) => JSON.stringify(event)).join("\n")]]);
});

describe("cancelling", () => {
  test("keeps the text so far, hangs up on the provider, and lets the session go on", async () => {
    const { account, provider } = await world.ready();
    const held = provider.hold();
    const where = { agent: "builtin", session: "s" };
    const id = await account.submit("Long story", where);
    const call = (await held).text("Once upon");
    await expect.poll(async () => (await account.turn(id)).text).toBe("Once upon");
    const next = await account.submit("Shorter", where);

    const { turn } = await account.api.call("POST /api/turns/{id}/cancel", { params: { id } });
    expect(turn).toMatchObject({ status: "cancelled", text: "Once upon" });
    await expect.poll(() => call.wasAbandoned).toBe(true);
    expect((await account.finished(next)).status).toBe("completed");
    expect(provider.calls[1].transcript).toEqual([
      "user: Long story",
      "assistant: Once upon",
      "user: Shorter",
    ]);
  });

  test("before the model's first byte hangs up on the provider too", async () => {
    const { account, provider } = await world.ready();
    const held = provider.hold();
    const id = await account.submit("Think hard");
    const call = await held;
    await account.api.call("POST /api/turns/{id}/cancel", { params: { id } });
    await expect.poll(() => call.wasAbandoned).toBe(true);
  });

  test("a finished turn changes nothing", async () => {
    const { account } = await world.ready();
    const turn = await account.finished(await account.submit("Hi"));
    expect(await account.api.call("POST /api/turns/{id}/cancel", { params: { id: turn.id } })).toEqual({
      turn,
    });
  });
});

describe("when its client leaves", () => {
  test.each([true, false])("a bare /v1 call with stream: %s is cancelled", async (stream) => {
    const { account, provider } = await world.ready();
    const held = provider.hold();
    const leave = new AbortController();
    const request = { model: "builtin", messages: [{ role: "user", content: "Hi" }], stream };
    const reply = account.openai.chat.completions.create(request, { signal: leave.signal }).catch(() => {});
    const call = (await held).text("Hello");
    if (stream) await reply;
    leave.abort();
    await expect.poll(() => call.wasAbandoned).toBe(true);
    await expect
      .poll(() => world.sql("select status from turns where tenant_id = $1", account.tenantId))
      .toEqual([["cancelled"]]);
  });
});

describe("an Idempotency-Key", () => {
  const body = { model: "builtin", messages: [{ role: "user", content: "Pay the bill" }] };
  const key = { "idempotency-key": "bill-7" };

  test("runs one turn for calls made at once, and for one made later", async () => {
    const { account, provider } = await world.ready();
    const ask = () => account.send("POST /v1/chat/completions", body, key);
    const replies = [...(await Promise.all([ask(), ask(), ask()])), await ask()];
    expect(new Set(replies.map(({ text }) => text)).size).toBe(1);
    expect(replies[0].json.choices[0].message.content).toBe("echo: Pay the bill");
    expect(provider.calls).toHaveLength(1);

    const changed = await account.send("POST /v1/chat/completions", { ...body, seed: 1 }, key);
    expect([changed.status, changed.error.code]).toEqual([409, "idempotency_conflict"]);
  });

  test("is not spent by a call that was refused", async () => {
    const { account } = await world.ready();
    await account.setVariable("LLM_MODEL", "");
    expect((await account.send("POST /v1/chat/completions", body, key)).status).toBe(422);
    await account.setVariable("LLM_MODEL", "mock-1");
    expect((await account.send("POST /v1/chat/completions", body, key)).status).toBe(200);
  });
});

test("one session's turns run in order, and others run beside them", async () => {
  const { account, provider } = await world.ready();
  const held = provider.hold();
  const where = { agent: "builtin", session: "one" };
  await account.submit("First", where);
  const call = await held;
  const second = await account.submit("Second", where);

  expect((await account.finished(await account.submit("Elsewhere", { ...where, session: "two" }))).text).toBe(
    "echo: Elsewhere",
  );
  expect((await account.turn(second)).status).toBe("queued");
  call.text("Done").finish();
  await account.finished(second);
  expect(provider.calls.at(-1).transcript).toEqual(["user: First", "assistant: Done", "user: Second"]);
});

test("fifty turns at once each get their own reply", async () => {
  const { account } = await world.ready();
  const questions = Array.from({ length: 50 }, (_, index) => `Question ${index}`);
  expect(await Promise.all(questions.map((question) => account.ask(question)))).toEqual(
    questions.map((question) => `echo: ${question}`),
  );
});

test("a page's socket hears of changes, and follows a turn", async () => {
  const { account, provider } = await world.ready();
  const page = await openSocket(`${world.url}/api/live`, { cookie: account.cookie });
  const held = provider.hold();
  const turn = await account.submit("Hi");
  expect(await page.take("changed")).toEqual({ type: "changed", topic: "agents" });
  (await held).text("Hello").finish();

  const events = [];
  while (events.at(-1)?.type !== "end") {
    page.send({ type: "watch", turn, after: events.length });
    events.push(...(await page.take("events")).events);
  }
  expect(events).toEqual(await account.events(turn));
});

describe("text", () => {
  test("larger than a frame or a row arrives whole, both ways, and is stored", async () => {
    const { account, provider } = await world.ready();
    const conversation = await account.newConversation();
    const content = '海"😀\n\\'.repeat(450_000);
    const body = { model: "builtin", messages: [{ role: "user", content }] };
    const { json } = await account.send("POST /v1/chat/completions", body, {
      "rockpool-conversation": conversation,
    });

    expect(provider.calls[0].lastText === content).toBe(true);
    expect(json.choices[0].message.content === `echo: ${content}`).toBe(true);
    const { messages, next_cursor } = (await account.send(`GET /api/conversations/${conversation}/messages`))
      .json;
    expect(messages.at(-1).content === `echo: ${content}`).toBe(true);
    const earlier = (
      await account.send(`GET /api/conversations/${conversation}/messages?cursor=${next_cursor}`)
    ).json;
    expect(earlier.messages[0].content === content).toBe(true);
  });

  test("with NUL and lone surrogates comes back, and is stored, as it was", async () => {
    const { account } = await world.ready();
    const conversation_id = await account.newConversation();
    const message = "a\0b \ud800 c \udc00 \uffff0000 \u2028 data: [DONE]\r\n\r\n\ud83d";
    const turn = await account.finished(await account.submit(message, { conversation_id }));
    expect(turn.text).toBe(`echo: ${message}`);
    expect((await account.messages(conversation_id)).map(({ content }) => content)).toEqual([
      message,
      `echo: ${message}`,
    ]);
    expect((await account.send("GET /api/conversations?q=a%00b")).json.conversations).toHaveLength(1);
  });

  test("split inside a character, by bytes or by surrogates, reaches the client in whole characters", async () => {
    const { account, provider } = await world.ready();
    const held = provider.hold();
    const id = await account.submit("Hi");
    const call = await held;
    const bytes = Buffer.from(
      `data: ${JSON.stringify({ choices: [{ index: 0, delta: { content: "海" } }] })}\n\n`,
    );
    const middle = bytes.indexOf("海") + 1;
    call.text("a").raw(bytes.subarray(0, middle));
    await expect.poll(async () => (await account.turn(id)).text).toBe("a");
    call.raw(bytes.subarray(middle)).text("b\ud83d");
    await expect.poll(async () => (await account.turn(id)).text).toBe("a海b");
    call.text("\ude00").finish();

    const events = await account.events(id);
    expect(textOf(events)).toBe("a海b😀");
    expect(events.filter(({ text = "" }) => !text.isWellFormed())).toEqual([]);
  });

  test("without end is stopped at the reply limit", async () => {
    const { account } = await world.ready();
    await addBackend(account);
    await expect(account.ask("flood", { model: "custom" })).rejects.toMatchObject({
      code: "reply_too_large",
    });
    expect(await account.ask("Still fine?")).toBe("echo: Still fine?");
  });
});
