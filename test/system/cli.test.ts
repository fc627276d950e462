import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT } from "../../scripts/checkout.mjs";
import { PASSWORD } from "../support/account.ts";
import { BACKEND_PROGRAM } from "../support/backend.ts";
import { cliFor } from "../support/cli.ts";
import { Program, runRockpool, SYSTEM_NODE, startRockpool } from "../support/program.ts";
import { startRelay } from "../support/relay.ts";
import { scratchFolder } from "../support/scratch.ts";
import { newIdentity, PROTOCOL } from "../support/scripted-host.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();

describe("login", () => {
  test("trades a password for a key, which goes only to its own URL and which logout revokes", async () => {
    const account = await world.signUp();
    const cli = cliFor();
    const login = ["login", world.url, "--email", account.email];
    expect((await cli.run(["agents"])).stderr).toContain("Run `rockpool login`");
    expect(await cli.run(login, "wrong password\n")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("password is wrong"),
    });
    for (const _again of [1, 2])
      expect((await cli.run(login, `${PASSWORD}\n`)).stdout).toContain(`as ${account.email}`);

    const saved = join(cli.env.ROCKPOOL_HOME, "credentials.json");
    expect([statSync(saved).mode & 0o077, readFileSync(saved, "utf8").includes(PASSWORD)]).toEqual([
      0,
      false,
    ]);
    expect((await cli.json("keys")).keys).toHaveLength(2);
    const elsewhere = await startRelay(world.url);
    expect(
      (await runRockpool(["whoami"], { env: { ...cli.env, ROCKPOOL_URL: elsewhere.url } })).stderr,
    ).toContain("not signed in");

    await cli.ok("logout");
    expect([existsSync(saved), (await account.api.call("GET /api/keys")).keys.length]).toEqual([false, 1]);
  });

  test("takes an API key, and leaves it working after logout", async () => {
    const account = await world.signUp();
    const cli = cliFor();
    await cli.run(["login", new URL(world.url).host, "--with-key"], `${account.key}\n`);
    expect(await cli.ok("whoami")).toContain(`${account.email}, owner`);
    await cli.ok("logout");
    expect((await account.send("GET /auth/me")).status).toBe(200);
  });
});

describe("chat", () => {
  test("prints the reply alone on stdout, stores it, and can go on", async () => {
    const { account, provider } = await world.ready();
    const cli = cliFor(account);
    expect(await cli.ok("chat", "Hello", "there")).toBe("echo: Hello there\n");
    const [{ id }] = (await cli.json("conversations", "--search", "hello")).conversations;

    provider.answer = (call) =>
      (call.lastText === "More" ? call.toolCall("file_list", {}) : call.text("Nothing")).finish();
    expect(await cli.run(["chat", "-c", id], "More\n")).toEqual({
      code: 0,
      stdout: "Nothing\n",
      stderr: "[file_list {}] The folder is empty.\n",
    });
    expect(provider.calls[1].transcript).toEqual([
      "user: Hello there",
      "assistant: echo: Hello there",
      "user: More",
    ]);
    expect((await cli.json("chat", "Hi")).turn).toMatchObject({ status: "completed", text: "Nothing" });

    await account.send(`POST /api/conversations/${id}/messages`, {
      role: "assistant",
      content: "\u001b]0;owned\u0007",
    });
    expect(await cli.ok("conversations", "show", id)).toContain("[assistant]\n\ufffd]0;owned\ufffd\n");
    await cli.ok("conversations", "rename", id, "Greeting");
    expect(await cli.ok("conversations")).toContain("Greeting");
    await cli.ok("conversations", "delete", id);
    expect((await cli.json("conversations")).conversations).toHaveLength(1);
  });

  test("picks up after a lost connection, and cancels the turn at Ctrl-C", async () => {
    const { account, provider } = await world.ready();
    const relay = await startRelay(world.url);
    const held = provider.hold();
    const chat = startRockpool(["chat", "Go"], { env: { ...cliFor(account).env, ROCKPOOL_URL: relay.url } });
    const call = (await held).text("One ");
    await chat.says(/One /);
    relay.cutRequests();
    call.text("two");
    await chat.says(/two/);

    expect(await chat.stop("SIGINT")).toBe(1);
    expect([chat.stdout, chat.stderr]).toEqual(["One two\n", expect.stringContaining("cancelled")]);
    await expect.poll(() => call.wasAbandoned).toBe(true);
  });

  test("says why it was refused, and leaves no empty conversation", async () => {
    const cli = cliFor(await world.signUp());
    expect(await cli.run(["chat", "Hi"])).toMatchObject({
      code: 1,
      stdout: "",
      stderr: expect.stringContaining("rockpool vars set LLM_BASE_URL"),
    });
    expect((await cli.json("conversations")).conversations).toEqual([]);
  });
});

test("agents and backends can be added, changed, run and deleted", async () => {
  const { account } = await world.ready();
  const cli = cliFor(account);
  const file = join(scratchFolder("files"), "backend.json");
  writeFileSync(
    file,
    `\ufeff${JSON.stringify({ name: "custom", cmd: [process.execPath, BACKEND_PROGRAM] })}`,
  );
  await cli.ok("backends", "add", file);
  await cli.ok("backends", "update", "custom", file);
  await cli.run(
    ["agents", "create", "my agent", "--backend", "custom", "--instructions-file", "-"],
    "Be\r\nbrief",
  );
  await cli.ok("agents", "update", "my agent", "--name", "helper", "--idle-seconds", "0");
  expect((await cli.json("agents", "show", "helper")).agent).toMatchObject({
    instructions: "Be\nbrief",
    idle_seconds: 0,
  });

  expect(await cli.ok("agents", "start", "helper")).toBe("helper is ready.\n");
  expect(await cli.ok("agents")).toMatch(
    /^NAME +BACKEND +MODEL +STATE +ENGINE +ID\nhelper +custom +default +ready +process +agt_\w+\n$/,
  );
  expect(await cli.ok("agents", "stop", "helper")).toBe("Stopped helper.\n");
  expect((await cli.run(["backends", "delete", "custom"])).stderr).toContain('"helper" uses this backend');
  await cli.ok("agents", "delete", "helper");
  await cli.ok("backends", "delete", "custom");
  expect((await cli.json("backends")).backends.filter(({ custom }) => custom)).toEqual([]);
});

test("variables are set by argument or pipe, and listed masked", async () => {
  const cli = cliFor(await world.signUp());
  await cli.run(["vars", "set", "LLM_API_KEY"], "sk-0123456789abcdef-tail\n");
  await cli.ok("vars", "set", "LLM_MODEL=a=b", "--backend", "builtin");
  await cli.ok("vars", "share", "LLM_API_KEY");
  expect(await cli.run(["vars", "set", "LLM_API_KEY"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("The value is empty"),
  });
  expect(await cli.ok("vars")).toMatch(
    /LLM_API_KEY +••••tail +global, shared\nLLM_MODEL +•••• +backend builtin\n/,
  );
  await cli.ok("vars", "unset", "LLM_MODEL", "--backend", "builtin");
  expect((await cli.json("vars")).overrides).toEqual({ "": { LLM_API_KEY: "••••tail" } });
});

test("hosts and keys are made, listed and revoked by name", async () => {
  const cli = cliFor(await world.signUp());
  expect(await cli.ok("hosts", "token")).toMatch(/^curl -fsSL \S+\/install.sh \| sh -s -- --token rpj1\./);
  const { pairing } = (
    await world.send("POST /host/pairings", { body: newIdentity().identity, headers: PROTOCOL })
  ).json;
  await cli.ok("hosts", "approve", pairing.code);
  await cli.ok("hosts", "rename", "scripted", "shed");
  expect(await cli.ok("hosts")).toMatch(/shed +offline/);
  await cli.ok("hosts", "revoke", "shed");
  expect((await cli.json("hosts")).hosts).toEqual([]);

  const authorization = `Bearer ${(await cli.ok("keys", "create", "script")).trim()}`;
  expect((await world.send("GET /auth/me", { headers: { authorization } })).status).toBe(200);
  await cli.ok("keys", "revoke", "script");
  expect((await world.send("GET /auth/me", { headers: { authorization } })).status).toBe(401);
});

test("from a checkout, it prints nothing but its own output, and has the package's version", async () => {
  const program = new Program(SYSTEM_NODE, [join(ROOT, "scripts", "launch.mjs"), "rockpool", "--version"]);
  expect(await program.exited).toBe(0);
  expect(program.stdout).toBe(`${JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).version}\n`);
});
