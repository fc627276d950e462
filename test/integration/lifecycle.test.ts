import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { addBackend, BACKEND_PROGRAM, inspectRunner } from "../support/backend.ts";
import { TestHost } from "../support/host.ts";
import { startProvider } from "../support/provider.ts";
import { openSocket } from "../support/socket.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();
const stateOf = async (account, agent = "custom") => (await account.agent(agent)).state;
const create = (account, name, fields = {}) =>
  account.api.call("POST /api/agents", { body: { name, backend: "custom", ...fields } });
const wake = (account, model) => inspectRunner(account, { model });

/** Opens a turn that stays open until the call that it gives is finished. */
async function busy(account, provider, model) {
  const held = provider.hold();
  const reply = account.ask("ask the model", { model });
  const call = await held;
  return () => call.finish() ?? reply;
}

describe("when the host is full", () => {
  test.each(["memory_mb = 350", "max_runners = 3"])(
    "with %s, the longest idle makes way, and a busy one never does",
    async (config) => {
      const { account, provider } = await world.ready({ config });
      await addBackend(account, { memory_mb: 100 });
      const names = ["a", "b", "c", "d"];
      for (const name of names) await create(account, name);
      const states = () => Promise.all(names.map((name) => stateOf(account, name)));

      const finishA = await busy(account, provider, "a");
      for (const name of ["b", "c", "b", "d"]) await wake(account, name);
      expect(await states()).toEqual(["ready", "ready", "stopped", "ready"]);
      expect((await account.hosts())[0].load).toEqual({ agents: 4, runners: 3, memory_mb: 300 });

      const [finishB, finishD] = [await busy(account, provider, "b"), await busy(account, provider, "d")];
      const waiting = await account.submit("Hi", { agent: "c" });
      for await (const { message } of account.api.events("GET /api/turns/{id}/events", {
        params: { id: waiting },
      }))
        if (message === "Waiting for room on the host") break;
      await finishB();
      expect((await account.finished(waiting)).status).toBe("completed");
      expect(await states()).toEqual(["ready", "stopped", "ready", "ready"]);
      await Promise.all([finishA(), finishD()]);
    },
  );
});

test("a runner with a turn in progress is neither paused nor replaced, and is both afterwards", async () => {
  const { account, provider } = await world.ready({ config: "pause_seconds = 1" });
  await addBackend(account, { default_idle_seconds: 0 });
  await create(account, "clock");
  const { pid } = await inspectRunner(account);
  const finish = await busy(account, provider, "custom");
  const body = {
    name: "custom",
    cmd: [process.execPath, BACKEND_PROGRAM],
    extra_env: { EDITION: "2" },
    default_idle_seconds: 0,
  };
  await account.api.call("PUT /api/backends/{name}", { params: { name: "custom" }, body });
  await wake(account, "clock");
  await expect.poll(() => stateOf(account, "clock")).toBe("paused");
  expect(await account.agent("custom")).toMatchObject({ state: "ready", container_name: `process ${pid}` });

  await finish();
  expect((await inspectRunner(account)).env.EDITION).toBe("2");
  await expect.poll(() => stateOf(account)).toBe("paused");
});

test("a new key, name, instruction or idle time needs no restart", async () => {
  const { account } = await world.ready();
  await addBackend(account);
  const { pid } = await inspectRunner(account);
  const another = await startProvider();
  await account.useProvider(another);
  const body = {
    name: "renamed",
    instructions: "Be brief",
    idle_seconds: 99,
    egress: "none",
    context_tokens: 9_000,
  };
  await account.api.call("PATCH /api/agents/{agent}", { params: { agent: "custom" }, body });
  await account.ask("ask the model", { model: "renamed" });
  expect([another.calls.length, (await wake(account, "renamed")).pid]).toEqual([1, pid]);
});

test("a runner that keeps failing is held back, until it is started on purpose", async () => {
  const { account, host } = await world.ready();
  await addBackend(account, { extra_env: { FAIL_AT_START: "1" } });
  const fail = async () =>
    (await account.finished(await account.submit("Hi", { agent: "custom" }))).error.message;
  for (let count = 0; count < 3; count++) expect(await fail()).toMatch(/^The runner exited with code 3/);
  const log = join(host.homeOf((await account.agent("custom")).id), "starts.log");
  const starts = () => readFileSync(log, "utf8").trim().split("\n").length;

  // On a slow machine a wait may pass between two turns, and the next is then twice as long.
  await expect.poll(fail).toMatch(/has failed \d times in a row, and waits \d+ s.*Missing setting/s);
  const before = starts();
  expect((await account.send("POST /api/runners/custom/start")).error.message).toMatch(
    /^The runner exited with code 3/,
  );
  expect(starts()).toBe(before + 1);
});

describe("logs", () => {
  const read = (account, query = {}) =>
    account.api.call("GET /api/runners/{model}/logs", { params: { model: "custom" }, query });
  const texts = ({ lines }) => lines.map(({ source, text }) => `${source}: ${text}`);

  test("are followed by cursor, through a crash, and an open page is told of more", async () => {
    const { account } = await world.ready();
    await addBackend(account);
    expect((await read(account)).lines).toEqual([]);
    await inspectRunner(account);
    const first = await read(account, { cursor: "0" });
    expect(texts(first)).toEqual([
      expect.stringMatching(/^host: Ready: process \d+, on the process engine.$/),
    ]);

    const page = await openSocket(`${world.url}/api/live`, { cookie: account.cookie });
    const waiting = read(account, { cursor: first.next_cursor, wait: 20 });
    await account.finished(await account.submit("crash", { agent: "custom" }));
    expect(texts(await waiting)[0]).toBe("runner: panic: out of cheese");
    await expect
      .poll(() => page.received)
      .toContainEqual({ type: "changed", topic: "logs", id: (await account.agent("custom")).id });
    expect(texts(await read(account, { limit: 1 }))).toEqual(["host: The runner exited with code 1."]);
  });

  test("keep only the newest of a flood, and cut a line that never ends", async () => {
    const { account } = await world.ready();
    const flood = `for (let n = 0; n < 50000; n++) console.log("line " + n); console.log("\\0".repeat(5e6)); console.log("last")`;
    await addBackend(account, { cmd: [process.execPath, "-e", flood] });
    await account.finished(await account.submit("Hi", { agent: "custom" }));
    const lines = texts(await read(account, { limit: 1_000 }));
    expect(lines).toHaveLength(1_000);
    expect(lines.slice(-4, -1)).toEqual([
      "runner: line 49999",
      expect.stringMatching(/^runner: \0{3999}.$/),
      "runner: last",
    ]);
  });
});

describe("several hosts", () => {
  async function fleet(...configs: string[]) {
    const { account, provider, host } = await world.ready({ name: "first", config: configs[0] });
    const second = await TestHost.serve(account, { name: "second", config: configs[1] });
    await addBackend(account, { memory_mb: 100 });
    const ids = Object.fromEntries((await account.hosts()).map(({ name, id }) => [name, id]));
    const change = (name, body) =>
      account.api.call("PATCH /api/hosts/{id}", { params: { id: ids[name] }, body });
    async function placed(name, fields = {}) {
      await create(account, name, fields);
      await wake(account, name);
      return (await account.agent(name)).host_id === ids.first ? "first" : "second";
    }
    return { account, provider, hosts: { first: host, second }, change, placed };
  }

  test("take new agents by fit, labels and load, and an agent then stays with its home", async () => {
    const { account, hosts, change, placed } = await fleet("memory_mb = 250", "memory_mb = 1000");
    expect((await account.hosts())[0].capacity).toMatchObject({
      cpus: expect.any(Number),
      disk_free_mb: expect.any(Number),
    });
    await change("first", { labels: ["edge", "region=eu", "edge"] });
    expect((await account.hosts())[0].labels).toEqual(["edge", "region=eu"]);

    expect(await placed("large", { memory_mb: 950 })).toBe("second");
    expect(await placed("where there is room")).toBe("first");
    expect(await placed("labelled", { host_labels: ["region=eu"] })).toBe("first");
    await expect(placed("unlucky", { host_labels: ["edge"], memory_mb: 300 })).rejects.toThrow(
      /"first" will not run this agent.*memory_mb = 300.*"second" will not run this agent. It needs the label edge/s,
    );

    await hosts.first.daemon.stop();
    await change("first", { labels: [] });
    expect((await account.send("GET /api/runners/labelled/logs")).error).toMatchObject({
      code: "host_offline",
      message: expect.stringContaining('"first"'),
    });
  });

  test("one that drains lets its turn finish, then stops its runners, and gets no new agent", async () => {
    const { account, provider, change, placed } = await fleet("memory_mb = 9000", "memory_mb = 1000");
    expect(await placed("resident")).toBe("first");
    const finish = await busy(account, provider, "resident");
    await change("first", { draining: true });
    expect(await placed("newcomer")).toBe("second");
    await expect(create(account, "insistent", { host: "first" })).rejects.toThrow("is draining");
    expect(await stateOf(account, "resident")).toBe("ready");

    await finish();
    await expect.poll(() => stateOf(account, "resident")).toBe("stopped");
    await change("first", { draining: false });
    expect(await placed("later")).toBe("first");
  });
});
