import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { TestHost } from "../support/host.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();

async function doctor(host: TestHost, env = {}) {
  const { code, stdout } = await new TestHost(env, { home: host.home }).run("host", "doctor", "--json");
  const checks = JSON.parse(stdout).checks.map(({ check, status, message }) => [
    check,
    `${status}: ${message}`,
  ]);
  return { code, ...Object.fromEntries(checks) };
}

test("doctor passes a working host without taking its link, and status shows its runners", async () => {
  const { account, host } = await world.ready();
  await account.ask("Hi");
  expect(await doctor(host)).toEqual({
    code: 0,
    process: expect.stringMatching(/^warn: .*no isolation/),
    memory: expect.stringMatching(/Runners may have \d+ MB/),
    disk: expect.stringMatching(/\d+ MB free/),
    clock: "ok: It agrees with the control plane.",
    link: `ok: ${world.url} knows this host.`,
    daemon: `ok: It runs as process ${host.daemon.child.pid}.`,
  });
  await expect
    .poll(async () => (await host.run("host", "status")).stdout)
    .toMatch(/is connected.*\nbuiltin +ready +process/s);
  expect(host.daemon.output.match(/Connected to/g)).toHaveLength(1);

  await host.daemon.stop("SIGKILL");
  const { code, stdout } = await host.run("host", "status", "--json");
  expect([code, JSON.parse(stdout).host]).toMatchObject([
    3,
    { running: false, connected: false, runners: [] },
  ]);
});

test("doctor says how to fix an engine, too little memory, a wrong clock, and each kind of bad link", async () => {
  const account = await world.signUp();
  const host = await TestHost.pair(account, { config: 'engines = ["docker", "sandbox"]\nmemory_mb = 64' });
  const slowClock = join(host.home, "clock.cjs");
  writeFileSync(slowClock, "const { now } = Date; Date.now = () => now() - 3_600_000;");
  expect(await doctor(host, { PATH: "/nowhere", NODE_OPTIONS: `--require "${slowClock}"` })).toMatchObject({
    code: 1,
    docker: expect.stringMatching(/^fail: Nothing answers at .* Install Docker/),
    sandbox: expect.stringMatching(/^fail: .*(Install the package `bubblewrap`|needs Linux)/),
    memory: expect.stringMatching(/^warn: .*too little for builtin.*Raise `memory_mb`/),
    clock: expect.stringMatching(/^fail: It is 3[56]\d\d s behind .*timedatectl/),
    daemon: expect.stringContaining("rockpool host run"),
  });

  host.configure("colour = 1");
  await account.api.call("DELETE /api/hosts/{id}", { params: { id: (await account.hosts())[0].id } });
  expect(await doctor(host)).toMatchObject({
    code: 1,
    config: expect.stringContaining('"colour"'),
    link: expect.stringMatching(/^fail: This host was revoked/),
  });
  const path = join(host.home, "host.json");
  writeFileSync(path, readFileSync(path, "utf8").replace(world.url, "http://127.0.0.1:1"));
  expect((await doctor(host)).link).toMatch(/^fail: Could not reach .*ECONNREFUSED/);
  expect((await doctor(new TestHost())).link).toContain("rockpool host join");
});
