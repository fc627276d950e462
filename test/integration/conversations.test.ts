import { expect, test } from "vitest";
import { useWorld } from "../support/world.ts";

const world = useWorld();

async function withTitle(account, content: string) {
  const id = await account.newConversation();
  await account.api.call("POST /api/conversations/{id}/messages", {
    params: { id },
    body: { role: "user", content },
  });
  return id;
}

async function allPages(account, route: string, field: string) {
  const pages = [];
  for (let cursor = ""; cursor !== null; ) {
    const { json } = await account.send(`${route}${cursor && `&cursor=${cursor}`}`);
    pages.push(json[field]);
    cursor = json.next_cursor;
  }
  return pages;
}

test("a reply is stored with nobody watching, under a title from the first message", async () => {
  const { account, provider } = await world.ready();
  const conversation_id = await account.newConversation();
  const held = provider.hold();
  const turn = await account.submit("  Plan a\ntrip ", { conversation_id });
  const call = await held;
  expect((await account.send(`GET /api/conversations/${conversation_id}`)).json).toMatchObject({
    conversation: { title: "Plan a trip", message_count: 1 },
    open_turns: [{ id: turn, status: "running" }],
  });

  call.toolCall("file_list", {}).finish();
  await expect
    .poll(() =>
      world.sql("select role from messages where conversation_id = $1 order by position", conversation_id),
    )
    .toEqual([["user"], ["assistant"]]);
  await account.finished(await account.submit("Thanks", { conversation_id }));
  const { conversation, messages, open_turns } = (
    await account.send(`GET /api/conversations/${conversation_id}`)
  ).json;
  expect([conversation.title, conversation.message_count, open_turns]).toEqual(["Plan a trip", 4, []]);
  expect(messages[1]).toMatchObject({
    status: "completed",
    turn_id: turn,
    parts: [{ name: "file_list", result: { is_error: false } }, { type: "text" }],
  });
});

test("retry answers the last message again, in place of its reply, also for the agent", async () => {
  const { account, provider } = await world.ready();
  const conversation_id = await account.newConversation();
  const retry = () => account.send(`POST /api/conversations/${conversation_id}/retry`);
  expect((await retry()).status).toBe(409);
  for (const message of ["One", "Two"])
    await account.finished(await account.submit(message, { conversation_id }));
  for (const text of ["Better", "Best"]) {
    provider.answer = (call) => call.text(text).finish();
    await account.finished((await retry()).json.turn.id);
    expect(provider.calls.at(-1).transcript).toEqual(["user: One", "assistant: echo: One", "user: Two"]);
  }
  expect((await account.messages(conversation_id)).map(({ content }) => content)).toEqual([
    "One",
    "echo: One",
    "Two",
    "Best",
  ]);
});

test("conversations and messages are paged without a gap or a repeat", async () => {
  const account = await world.signUp();
  const ids = await Promise.all(["a", "b", "c", "d", "e"].map((title) => withTitle(account, title)));
  const pages = await allPages(account, "GET /api/conversations?limit=2", "conversations");
  expect(pages.map((page) => page.length)).toEqual([2, 2, 1]);
  expect(
    pages
      .flat()
      .map(({ id }) => id)
      .sort(),
  ).toEqual(ids.toSorted());

  for (const content of ["2", "3", "4"])
    await account.send(`POST /api/conversations/${ids[0]}/messages`, { role: "assistant", content });
  const messages = await allPages(account, `GET /api/conversations/${ids[0]}/messages?limit=2`, "messages");
  expect(messages.map((page) => page.map(({ content }) => content))).toEqual([
    ["3", "4"],
    ["a", "2"],
  ]);
  expect((await account.send("GET /api/conversations")).json.conversations[0].id).toBe(ids[0]);
});

test("search finds text in titles and messages, in any case, and reads no pattern in it", async () => {
  const account = await world.signUp();
  const [percent, plain] = [
    await withTitle(account, "100% sure_thing \\ Über"),
    await withTitle(account, `${"Long ".repeat(30)}needle`),
  ];
  await account.api.call("PATCH /api/conversations/{id}", {
    params: { id: plain },
    body: { title: "Renamed" },
  });
  const found = async (q) =>
    (await account.api.call("GET /api/conversations", { query: { q } })).conversations.map(({ id }) => id);

  for (const q of ["%", "_", "\\", "über"]) expect(await found(q), q).toEqual([percent]);
  for (const q of ["NEEDLE", "renamed"]) expect(await found(q), q).toEqual([plain]);
  for (const q of ["' or 1=1 --", "L_ng"]) expect(await found(q), q).toEqual([]);
});

test("deleting one cancels its open turn, and removes its messages and turns", async () => {
  const { account, provider } = await world.ready();
  const conversation_id = await account.newConversation();
  const finished = await account.finished(await account.submit("One", { conversation_id }));
  const held = provider.hold();
  await account.submit("Two", { conversation_id });
  const call = await held;
  expect((await account.send(`DELETE /api/conversations/${conversation_id}`)).status).toBe(204);

  await expect.poll(() => call.wasAbandoned).toBe(true);
  for (const route of [`GET /api/conversations/${conversation_id}`, `GET /api/turns/${finished.id}`])
    expect((await account.send(route)).status).toBe(404);
  expect((await account.send("POST /api/turns", { conversation_id, message: "Three" })).status).toBe(404);
  for (const table of ["messages", "turns"])
    expect(await world.sql(`select 1 from ${table} where conversation_id = $1`, conversation_id)).toEqual([]);
});

test("one whose agent was deleted stays readable", async () => {
  const { account } = await world.ready();
  const conversation_id = await account.newConversation();
  await account.finished(await account.submit("One", { conversation_id }));
  await account.send("DELETE /api/agents/builtin");
  expect(await account.messages(conversation_id)).toHaveLength(2);
  expect(
    (await account.send("POST /api/turns", { conversation_id, message: "Two" })).error.message,
  ).toContain("agent was deleted");
});

test("with Postgres away /v1 still answers, and the reply is stored when it returns", async () => {
  const { account } = await world.ready();
  const conversation = await account.newConversation();
  const { database } = world.stack;
  const { run } = database;
  database.run = () => Promise.reject(new Error("connect ECONNREFUSED"));
  try {
    const body = { model: "builtin", messages: [{ role: "user", content: "Hi" }] };
    expect(
      (await account.send("POST /v1/chat/completions", body, { "rockpool-conversation": conversation }))
        .status,
    ).toBe(200);
    for (const route of ["GET /readyz", "GET /api/conversations"])
      expect((await account.send(route)).error.code).toBe("unavailable");
  } finally {
    database.run = run;
  }
  await expect
    .poll(() =>
      world.sql("select content from messages where conversation_id = $1 order by position", conversation),
    )
    .toEqual([["Hi"], ["echo: Hi"]]);
  expect(world.takeFailures().join()).toContain("outbox_not_delivered");
});
