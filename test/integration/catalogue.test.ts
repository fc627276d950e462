import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { parse as parseToml } from "smol-toml";
import { describe, expect, test } from "vitest";
import { parse as parseYaml } from "yaml";
import { backendFiles } from "../../agent-host/runners/describe.ts";
import { CATALOGUE } from "../../src/backends/catalogue.ts";
import { DOCKERFILES } from "../../src/backends/dockerfiles.ts";
import type { Account } from "../support/account.ts";
import { runRockpool } from "../support/program.ts";
import { scratchFolder } from "../support/scratch.ts";
import { agentStackEntry, shipped, withStandIn } from "../support/shipped.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();
const PINNED = /:v?\d+\.\d+\.\d+(-[\w-]+)?$/;

async function definitionOf(account: Account, name: string) {
  return (await account.api.call("GET /api/backends/{name}", { params: { name } })).definition;
}

/** Its one file of configuration, as a runner gets it. */
function configOf(backend) {
  const place = { home: "/home", port: backend.internal_port, gateway: "http://gateway", isIsolated: true };
  const [{ path, content }] = backendFiles(
    { backend, model: "m", context_tokens: 99_000 },
    place,
    "t",
  ).forced;
  return { json: JSON.parse, toml: parseToml, yaml: parseYaml }[path.split(".").at(-1)](content);
}

describe("the catalogue", () => {
  test.each(CATALOGUE.map(({ definition }) => definition))("$name runs a pinned image", (backend) => {
    const base = backend.image ?? DOCKERFILES[backend.shipped_dockerfile].match(/^FROM (\S+)/)[1];
    expect(base).toMatch(PINNED);
  });

  test.each([
    ["openclaw", { agents: { defaults: { heartbeat: { every: "0m" } } }, cron: { enabled: false } }],
    ["hermes", { curator: { enabled: false }, updates: { check: false } }],
    ["zeroclaw", { heartbeat: { enabled: false }, gateway: { check_updates: false } }],
    ["nanobot", { gateway: { heartbeat: { enabled: false } } }],
  ])("%s, which stays running, has its timers off", (name, settings) => {
    expect(configOf(shipped(name))).toMatchObject(settings);
  });

  test("each is a model, and one that needs a container is refused by a host with none", async () => {
    const { account } = await world.ready();
    const models = (await account.openai.models.list()).data.map(({ id }) => id);
    expect(models).toEqual(expect.arrayContaining(["openclaw", "hermes", "nanoclaw", "builtin-chromium"]));
    await expect(account.ask("Hi", { model: "picoclaw" })).rejects.toThrow("It needs docker or podman");
  });
});

describe("an entry of agent-stack's", () => {
  test("takes a shipped backend's place, and borrows its files for its own mount and port", async () => {
    const account = await world.signUp();
    const extra_env = { DO_NOT_TRACK: "yes" };
    const body = agentStackEntry("openclaw", {
      seed_subdir: "openclaw-home",
      extra_env,
      cmd: ["node", "x.mjs"],
    });
    await account.api.call("POST /api/backends", { body });
    const stored = await definitionOf(account, "openclaw");
    expect(stored).toMatchObject({
      image: body.image,
      cmd: body.cmd,
      default_idle_seconds: 900,
      ready_path: "/readyz",
      chat_model: "openclaw/main",
      history: "backend",
      workspace: "workspace",
      memory_mb: shipped("openclaw").memory_mb,
      extra_env: { OPENCLAW_STATE_DIR: "/srv/state", DO_NOT_TRACK: "yes" },
    });
    expect(configOf(stored)).toMatchObject({
      gateway: { port: 17_000 },
      agents: { defaults: { workspace: "/srv/state/workspace" } },
    });

    await account.api.call("PUT /api/backends/{name}", { params: { name: "openclaw" }, body: stored });
    expect(await definitionOf(account, "openclaw")).toEqual(stored);
  });

  test("keeps what it says itself, and borrows nothing under another seed_subdir", async () => {
    const account = await world.signUp();
    const own = { seed_files: { "a.txt": "A" }, memory_mb: 300, ready_path: "/up", chat_path: "/chat" };
    for (const body of [
      agentStackEntry("mine", { seed_subdir: "hermes-home", ...own }),
      agentStackEntry("other", { seed_subdir: "other-home" }),
    ])
      await account.api.call("POST /api/backends", { body });
    const mine = await definitionOf(account, "mine");
    expect(mine).toMatchObject({ ...own, history: "host", templated_files: [], chown_uid: 10_000 });
    expect(mine.seed_files).toEqual(own.seed_files);
    expect(await definitionOf(account, "other")).toMatchObject({ ready_path: "/v1/models", history: "host" });
  });

  test.each([
    [
      "hermes",
      { seed_subdir: "hermes-home", cmd: ["gateway", "run"], templated_files: ["config.yaml", ".env"] },
    ],
    [
      "nanobot",
      { seed_subdir: "nanobot-home", mount_target: "/app/.nanobot", forward_model_env: "LLM_MODEL" },
    ],
  ])("for %s answers, and keeps a session", async (runtime, fields) => {
    const { account, provider } = await world.ready();
    const name = `${runtime}-agent`;
    await account.api.call("POST /api/backends", { body: agentStackEntry(name, fields) });
    const body = withStandIn(runtime, await definitionOf(account, name));
    await account.api.call("PUT /api/backends/{name}", { params: { name }, body });
    for (const text of ["One", "Two"]) await account.ask(text, { model: `${name}/main`, user: "ada" });
    expect(provider.calls[1].transcript.slice(1)).toEqual(["user: One", "assistant: echo: One", "user: Two"]);
  });
});

describe("rockpool backends", () => {
  async function checkout(files: Record<string, string | Uint8Array>) {
    const account = await world.signUp();
    const cwd = scratchFolder("checkout");
    const write = (path: string, content) => {
      mkdirSync(dirname(join(cwd, path)), { recursive: true });
      writeFileSync(join(cwd, path), content);
    };
    for (const [path, content] of Object.entries(files)) write(path, content);
    const env = {
      ROCKPOOL_HOME: scratchFolder("cli"),
      ROCKPOOL_URL: world.url,
      ROCKPOOL_API_KEY: account.key,
    };
    return {
      account,
      cwd,
      write,
      run: (...args: string[]) => runRockpool(["backends", ...args], { env, cwd }),
    };
  }

  test("adds a whole file with the seeds beside it, and names an entry that is wrong", async () => {
    const entries = [
      agentStackEntry("notes", { seed_subdir: "notes-home" }),
      agentStackEntry("broken", { internal_port: "high" }),
      agentStackEntry("hermes-agent", { seed_subdir: "hermes-home" }),
      agentStackEntry("climber", { seed_subdir: "../../private" }),
    ];
    const { account, cwd, write, run } = await checkout({
      "stack/backends.json": Buffer.from(`\ufeff${JSON.stringify(entries)}`, "utf16le"),
      "stack/seeds/notes-home/.env": "A=1\n",
      "stack/seeds/notes-home/skills/a/SKILL.md": "\ufeffSkill ✓",
      "stack/seeds/notes-home/.DS_Store": Buffer.from([0, 0xff]),
      "private/diary.txt": "Not a seed",
    });
    symlinkSync(join(cwd, "private/diary.txt"), join(cwd, "stack/seeds/notes-home/link"));
    expect(await run("add", "stack/backends.json")).toMatchObject({
      code: 1,
      stdout: "Added notes.\nAdded hermes-agent.\nAdded climber.\n",
      stderr: expect.stringMatching(
        /Left out .*link.*Entry 2 \(broken\): .*internal_port.*1 of 4 were not added/s,
      ),
    });
    const seedsOf = async (name: string) => (await definitionOf(account, name)).seed_files;
    expect(await seedsOf("notes")).toEqual({ ".env": "A=1\n", "skills/a/SKILL.md": "Skill ✓" });
    expect(Object.keys(await seedsOf("hermes-agent"))).toEqual(["config.yaml"]);
    expect(await seedsOf("climber")).toEqual({});

    write("stack/seeds/notes-home/.env", "A=2\n");
    expect((await run("update", "notes", "stack/backends.json")).stdout).toBe("Updated notes.\n");
    expect((await seedsOf("notes"))[".env"]).toBe("A=2\n");
    expect((await run("update", "absent", "stack/backends.json")).stderr).toContain(
      'no entry named "absent"',
    );
  });

  test.each([
    [{ "backends.json": "[]" }, "must hold a backend's definition"],
    [{ "backends.json": "[null]" }, "must hold a backend's definition"],
    [{ "backends.json": "[{]" }, "is not valid JSON"],
    [{ "seeds/home/logo.png": Buffer.from([0x89, 0x50]) }, "logo.png is not UTF-8 text"],
    [{ "seeds/home/big.txt": "x".repeat(70_000) }, "holds more than a backend's 64 kB"],
  ])("refuses a bad file: %#", async (files, message) => {
    const entry = agentStackEntry("notes", { seed_subdir: "home" });
    const { run } = await checkout({ "backends.json": JSON.stringify([entry]), ...files });
    expect(await run("add", "backends.json")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(message),
    });
  });

  test("says which are tested, and shows a definition that can be added back", async () => {
    const { account, write, run } = await checkout({});
    write("zeroclaw.json", (await run("show", "zeroclaw")).stdout);
    await run("add", "zeroclaw.json");
    expect(await definitionOf(account, "zeroclaw")).toEqual(shipped("zeroclaw"));
    const { stdout } = await run("list");
    expect(stdout).toMatch(/^openclaw +OpenClaw +tested +ghcr/m);
    expect(stdout).toMatch(/^hermes +Hermes Agent +untested against the real runtime /m);
    expect(stdout).toMatch(/^zeroclaw +ZeroClaw +your own /m);
  });
});
