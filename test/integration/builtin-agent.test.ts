import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { replyParts } from "../../src/turns/reply.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();

async function withWorkspace() {
  const { account, provider, host } = await world.ready();
  await account.api.call("POST /api/agents", { body: { name: "builtin", autonomy: "full" } });
  await account.ask("Wake up");
  const home = host.homeOf((await account.agent()).id);
  return { account, provider, home, workspace: join(home, "workspace") };
}

test("it runs a tool loop under its instructions, and reports each step", async () => {
  const { account, provider, host } = await world.ready();
  const { agent } = await account.api.call("POST /api/agents", {
    body: { name: "scribe", autonomy: "full", instructions: "Keep notes." },
  });
  const signature = { extra_content: { google: { thought_signature: "sig" } } };
  const steps = [
    (call) =>
      call
        .delta({ reasoning_content: "Plan" })
        .text("Writing.")
        .toolCall("file_write", { path: "a/b.txt", content: "海" }, signature),
    (call) => call.toolCall("file_read", { path: "a/b.txt" }).toolCall("file_list", {}),
    (call) => call.text("Done."),
  ];
  provider.answer = (call) => steps.shift()(call).finish();
  const id = await account.submit("Note this", { agent: "scribe" });

  expect(replyParts(await account.events(id))).toMatchObject([
    { type: "reasoning", text: "Plan" },
    { type: "text", text: "Writing." },
    {
      name: "file_write",
      by: "agent",
      arguments: '{"path":"a/b.txt","content":"海"}',
      result: { output: "Wrote 3 bytes to a/b.txt.", is_error: false },
    },
    { name: "file_read", result: { output: "海" } },
    { name: "file_list", result: { output: "a/" } },
    { type: "text", text: "\n\nDone." },
  ]);
  expect(readFileSync(join(host.homeOf(agent.id), "workspace", "a", "b.txt"), "utf8")).toBe("海");
  expect(provider.calls[1].transcript).toEqual([
    "system: Keep notes.",
    "user: Note this",
    "assistant: Writing.",
    "tool: Wrote 3 bytes to a/b.txt.",
  ]);
  expect(provider.calls[1].body.messages[2].tool_calls[0]).toMatchObject(signature);
  expect((await account.turn(id)).usage).toEqual({ tokens_in: 33, tokens_out: 21 });

  await account.api.call("PATCH /api/agents/{agent}", {
    params: { agent: "scribe" },
    body: { instructions: "Say less." },
  });
  steps.push((call) => call.text("Ok"));
  await account.ask("Hi", { model: "scribe" });
  expect(provider.calls[3].transcript[0]).toBe("system: Say less.");
});

test.each([
  ["`stop`", (call) => call.finish("stop")],
  ["[DONE] alone", (call) => call.response.end("data: [DONE]\n\n")],
])("it runs a tool call that the provider ends with %s", async (_name, end) => {
  const { account, provider } = await world.ready();
  provider.answer = (call) =>
    end(provider.calls.length === 1 ? call.toolCall("file_list", {}) : call.text(call.lastText));
  expect(await account.ask("Hi")).toBe("The folder is empty.");
});

test("it runs no tool from a stream that was cut", async () => {
  const { account, provider, workspace } = await withWorkspace();
  provider.answer = (call) => call.toolCall("file_write", { path: "a", content: "b" }).response.end();
  expect((await account.finished(await account.submit("Write"))).status).toBe("interrupted");
  provider.answer = (call) => call.toolCall("file_write", { path: "a", content: "b" }).finish("length");
  expect((await account.finished(await account.submit("Write"))).finish_reason).toBe("length");
  await account.api.call("DELETE /api/runners/{model}", { params: { model: "builtin" } });
  expect(readdirSync(workspace)).toEqual([]);
});

describe("its sessions", () => {
  const ada = { user: "ada" };

  test("are kept apart, in its home, through a restart of the runner", async () => {
    const { account, provider, home } = await withWorkspace();
    expect(existsSync(join(home, "sessions"))).toBe(false);
    await account.ask("I am Ada", ada);
    await account.ask("I am someone else", { user: "Ada" });
    await account.api.call("DELETE /api/runners/{model}", { params: { model: "builtin" } });
    await account.ask("Who am I?", ada);
    expect(provider.calls.at(-1).transcript).toEqual([
      "user: I am Ada",
      "assistant: echo: I am Ada",
      "user: Who am I?",
    ]);
    expect(readdirSync(join(home, "sessions"))).toHaveLength(2);
  });

  test("give way to history sent with the call", async () => {
    const { account, provider } = await world.ready();
    await account.ask("Stored", ada);
    const messages = [
      { role: "user", content: "Sent" },
      { role: "assistant", content: "Noted" },
      { role: "user", content: "And?" },
    ];
    await account.ask("", { ...ada, messages });
    await account.ask("Next", ada);
    expect(provider.calls[1].body.messages).toEqual(messages);
    expect(provider.calls[2].transcript).toEqual([
      "user: Sent",
      "assistant: Noted",
      "user: And?",
      "assistant: echo: And?",
      "user: Next",
    ]);
  });

  test("take a caller's tool result alone, and close a call that it never answers", async () => {
    const { account, provider } = await world.ready();
    const tools = [{ type: "function", function: { name: "clock" } }];
    provider.answer = (call) => call.toolCall("clock", {}).finish();
    const { choices } = await account.openai.chat.completions.create({
      model: "builtin",
      messages: [{ role: "user", content: "Time?" }],
      tools,
      ...ada,
    });
    await account.ask("", {
      ...ada,
      tools,
      messages: [{ role: "tool", tool_call_id: choices[0].message.tool_calls[0].id, content: "Noon" }],
    });
    await account.ask("Never mind", { ...ada, tools });
    expect(provider.calls[2].transcript).toEqual([
      "user: Time?",
      "assistant: ",
      "tool: Noon",
      "assistant: ",
      "tool: This call ended with no result.",
      "user: Never mind",
    ]);
  });

  test("are trimmed to the window, oldest first", async () => {
    const { account, provider } = await world.ready();
    await account.api.call("POST /api/agents", {
      body: { name: "builtin", instructions: "Stay", context_tokens: 1_000 },
    });
    provider.answer = (call) => call.text("Ok").finish();
    for (let number = 1; number <= 6; number++) await account.ask(`${number}${"x".repeat(600)}`, ada);
    expect(provider.calls.at(-1).transcript.map((line) => line.replace(/x+$/, ""))).toEqual([
      "system: Stay",
      ...[4, 5].flatMap((number) => [`user: ${number}`, "assistant: Ok"]),
      "user: 6",
    ]);
  });

  test("shrink when the model says that its window is smaller", async () => {
    const { account, provider } = await world.ready();
    for (const content of ["1", "2", "3", "4"]) await account.ask(content, ada);
    const tooLong = (call) => call.refuse(400, "This model's maximum context length is 8 tokens");
    provider.answer = (call) => (call.body.messages.length > 3 ? tooLong(call) : call.text("Fits").finish());
    expect(await account.ask("5", ada)).toBe("Fits");
    expect(provider.calls.at(-1).transcript).toEqual(["user: 4", "assistant: echo: 4", "user: 5"]);

    provider.answer = tooLong;
    await expect(account.ask("6", ada)).rejects.toMatchObject({
      status: 400,
      code: "context_length_exceeded",
    });
  });

  test("set a damaged file aside, and leave a newer release's alone", async () => {
    const { account, home } = await withWorkspace();
    await account.ask("Hi", ada);
    const path = join(home, "sessions", readdirSync(join(home, "sessions"))[0]);
    writeFileSync(path, '{"version":1,"exch');
    expect(await account.ask("Again", ada)).toBe("echo: Again");
    expect(readFileSync(`${path}.damaged`, "utf8")).toBe('{"version":1,"exch');

    writeFileSync(path, '{"version":2}');
    await expect(account.ask("Again", ada)).rejects.toThrow("written by a newer release");
    expect(readFileSync(path, "utf8")).toBe('{"version":2}');
  });
});
