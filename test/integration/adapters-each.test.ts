// What is particular to one adapter.
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { MESSAGE } from "../../src/backends/template.ts";
import type { Account } from "../support/account.ts";
import { addBackend, inspectRunner } from "../support/backend.ts";
import { stillRunning } from "../support/program.ts";
import { addStandIn, shipped, standInPath } from "../support/shipped.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();

function send(account: Account, model: string, content: string, fields = {}) {
  return account.send("POST /v1/chat/completions", {
    model,
    messages: [{ role: "user", content }],
    ...fields,
  });
}

describe("openai", () => {
  test("sends the model and the session as the backend says", async () => {
    const { account } = await world.ready();
    await addBackend(account, { chat_model: "fixed", session_header: "X-Chat", extra_models: ["custom/b"] });
    await addBackend(account, { name: "forwarded", forward_model_env: "LLM_MODEL", session_field: "thread" });
    const session = expect.stringMatching(/^[0-9a-f]{32}$/);

    const fixed = await inspectRunner(account, { user: "ada" });
    expect([fixed.body.model, fixed.body.user, fixed.headers["x-chat"]]).toEqual([
      "fixed",
      undefined,
      session,
    ]);
    expect((await inspectRunner(account, { model: "custom/b" })).body.model).toBe("custom/b");
    const { body } = await inspectRunner(account, { model: "forwarded", user: "ada" });
    expect([body.model, body.user, body.thread]).toEqual(["mock-1", undefined, session]);
  });
});

describe("webhook", () => {
  test("pairs once for turns that arrive together, and again after its token is forgotten", async () => {
    const { account, host } = await world.ready();
    await addStandIn(account, "zeroclaw");
    const ask = (text: string) => account.ask(text, { model: "zeroclaw" });
    expect(await Promise.all(["a", "b", "c"].map(ask))).toEqual(["echo: a", "echo: b", "echo: c"]);

    writeFileSync(join(host.homeOf((await account.agent("zeroclaw")).id), "forget"), "");
    expect((await send(account, "zeroclaw", "d")).error.message).toMatch(/HTTP 401 .*Pair first/);
    expect(await ask("e")).toBe("echo: e");
  });

  test("names the field that is wrong", async () => {
    const { account } = await world.ready();
    const { pairing } = shipped("zeroclaw");
    await addStandIn(account, "zeroclaw", { name: "no-token", pairing: { ...pairing, token_field: "key" } });
    await addStandIn(account, "zeroclaw", { name: "no-code", pairing: { code_after: "PIN:" } });
    await addStandIn(account, "zeroclaw", { name: "no-reply", reply_field: "text" });
    const answers = await Promise.all(
      ["no-token", "no-code", "no-reply"].map((name) => send(account, name, "Hi")),
    );
    expect(answers.map(({ error }) => error.message)).toEqual([
      expect.stringContaining("gave no `key` at /pair"),
      expect.stringContaining('printed no code after "PIN:"'),
      expect.stringContaining("had no `text`"),
    ]);
  });
});

test.each([
  ["zeroclaw", 65_000],
  ["nullclaw", 128_000],
])("%s takes a message of %i bytes, and gets as much history as then fits", async (model, limit) => {
  const { account, provider } = await world.ready();
  await addStandIn(account, model);
  provider.answer = (call) => call.text("Noted").finish();
  const ask = (text: string) => account.ask(text, { model, user: "ada" });

  expect((await send(account, model, `${"é".repeat(limit / 2)}!`)).error).toMatchObject({
    code: "body_too_large",
    message: expect.stringContaining(`is ${limit + 1} bytes, and its backend takes ${limit}`),
  });
  await ask("é".repeat(limit / 2));
  await ask("second");
  await ask("third");
  expect(provider.calls.at(-1).lastText).toMatch(/^[^é]*second.*third$/s);
});

describe("command", () => {
  function addScript(account: Account, source: string, fields = {}) {
    const message_cmd = [process.execPath, "-e", source, "--", MESSAGE];
    const body = { name: "script", adapter: "command", listens: false, cmd: ["sleep", "600"], message_cmd };
    return account.send("POST /api/backends", { ...body, ...fields });
  }

  test("refuses a command with no place for the message, and input that no argument can hold", async () => {
    const { account, provider } = await world.ready();
    for (const message_cmd of [undefined, ["tool", "run"], [MESSAGE, MESSAGE]])
      expect((await addScript(account, "", { message_cmd })).error.param).toBe("message_cmd");

    await addStandIn(account, "nullclaw");
    const refusal = async (text: string, fields = {}) =>
      (await send(account, "nullclaw", text, fields)).error;
    expect((await refusal("a\0b")).message).toContain("NUL");
    expect((await refusal(" \n")).message).toContain("empty");
    expect((await refusal("Hi", { response_format: { type: "json_object" } })).param).toBe("response_format");

    void provider.hold().then((call) => call.text("a\0b").finish());
    await account.ask("One", { model: "nullclaw", user: "ada" });
    expect(await account.ask("Two", { model: "nullclaw", user: "ada" })).toContain("a\ufffdb");
  });

  test("says how a command failed, and never shows its token", async () => {
    const { account, host } = await world.ready();
    await addScript(account, "eval(process.argv[1])");
    const failure = async (source: string) => (await send(account, "script", source)).error;
    expect(
      (await failure("console.error('Bad key', process.env.LLM_API_KEY); process.exit(2)")).message,
    ).toMatch(/exited with code 2: Bad key \[token\]$/);
    expect((await failure(`console.log('{"error":"No quota"}'); process.exitCode = 1`)).message).toMatch(
      /exited with code 1: No quota$/,
    );
    expect((await failure("process.kill(process.pid, 'SIGKILL')")).code).toBe("turn_interrupted");
    expect((await failure("console.log('x'.repeat(5e6))")).code).toBe("reply_too_large");

    await addStandIn(account, "nullclaw");
    await account.ask("Hi", { model: "nullclaw" });
    rmSync(join(host.homeOf((await account.agent("nullclaw")).id), "config.json"));
    expect((await send(account, "nullclaw", "Hi")).error.message).toMatch(
      /printed no reply: .*no configuration/,
    );
  });

  test("ends a cancelled command with its runner", async () => {
    const { account, host } = await world.ready();
    await addScript(account, "eval(process.argv[1])");
    const hang =
      "fs.writeFileSync('new', String(process.pid)); fs.renameSync('new', 'pid'); setInterval(Date, 1e3)";
    const id = await account.submit(hang, { agent: "script" });
    const file = join(host.homeOf((await account.agent("script")).id), "pid");
    await expect.poll(() => existsSync(file)).toBe(true);
    const pids = [Number(readFileSync(file, "utf8"))];
    expect(stillRunning(pids)).toEqual(pids);

    await account.api.call("POST /api/turns/{id}/cancel", { params: { id } });
    await expect.poll(() => stillRunning(pids)).toEqual([]);
    expect(await account.ask("console.log('Back')", { model: "script" })).toBe("Back");
  });
});

describe("the Claude Agent SDK's program", () => {
  async function ready() {
    const { account } = await world.ready();
    const { shipped_dockerfile: _, ...definition } = shipped("claude-agent-sdk");
    const extra_env = { ...definition.extra_env, CLAUDE_SDK_MODULE: standInPath("claude-sdk.mjs") };
    await account.api.call("POST /api/backends", { body: { ...definition, extra_env } });
    return account;
  }

  test("says why the SDK failed, and refuses a caller's tools", async () => {
    const account = await ready();
    expect(await send(account, "nanoclaw", "Hi")).toMatchObject({
      status: 502,
      error: { message: "The Claude Agent SDK failed: Out of memory" },
    });
    const tools = [{ type: "function", function: { name: "look" } }];
    expect((await send(account, "nanoclaw", "Hi", { tools })).error.param).toBe("tools");
  });

  test("turns the SDK's messages into events, and resumes a session", async () => {
    const account = await ready();
    const persona = { time_zone: "UTC", style: "Terse" };
    await account.api.call("POST /api/agents", {
      body: { name: "coder", backend: "claude-agent-sdk", instructions: "Be brief", persona },
    });
    const events = await account.events(await account.submit("Scripted", { agent: "coder" }));
    expect(events.filter(({ type }) => type !== "progress")).toMatchObject([
      { type: "reasoning", text: "Hm" },
      { type: "tool_call", id: "t1", name: "Bash", arguments: '{"command":"ls"}', by: "agent" },
      { type: "tool_decision", id: "t1" },
      { type: "tool_result", id: "t1", output: "a.txt", is_error: false },
      { type: "text", text: expect.stringMatching(/^\{"persistSession":false,"append":"Be brief.*Terse/) },
      { type: "end", status: "completed" },
    ]);

    const optionsFor = async (user: string) =>
      JSON.parse(await account.ask("Scripted", { model: "coder", user }));
    const { sessionId } = await optionsFor("ada");
    expect(sessionId).toMatch(/^\w{8}-\w{4}-4\w{3}-8\w{3}-\w{12}$/);
    expect((await optionsFor("ada")).resume).toBe(sessionId);
    expect((await optionsFor("bob")).resume).toBeUndefined();
  });
});
