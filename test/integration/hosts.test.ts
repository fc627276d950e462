import { once } from "node:events";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { connect } from "node:net";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { sendJson, serveOnLoopback } from "../../agent-host/net/loopback.ts";
import { TestHost } from "../support/host.ts";
import { descendantsOf, startRockpool, stillRunning } from "../support/program.ts";
import { startProvider } from "../support/provider.ts";
import { startRelay } from "../support/relay.ts";
import { newIdentity, PROTOCOL } from "../support/scripted-host.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();

async function askToJoin(...flags: string[]) {
  const host = new TestHost();
  const joining = startRockpool(["host", "join", ` ${world.url}/hosts/ `, ...flags], { env: host.env });
  const [, code, fingerprint] = await joining.says(/approve the code (\S+)\. Its key begins (.+)\.\n/);
  return { host, joining, code, fingerprint };
}

describe("a join token", () => {
  test("pairs a host, whose secrets only its owner can read", async () => {
    const account = await world.signUp();
    const host = await TestHost.pair(account, { name: "attic pi" });
    expect(await account.hosts()).toMatchObject([{ name: "attic pi", online: false, engines: ["process"] }]);
    for (const file of ["host.key", "host.json"])
      expect(statSync(join(host.home, file)).mode & 0o077).toBe(0);
    await host.start();
    expect((await account.hosts())[0].online).toBe(true);
    await host.daemon.stop();
    await expect.poll(async () => (await account.hosts())[0].online).toBe(false);
  });

  test("works once, also when two machines race for it", async () => {
    const account = await world.signUp();
    const { token, join_command } = await account.api.call("POST /api/hosts/join-tokens");
    const results = await Promise.all(
      [1, 2].map(() => new TestHost().run(...join_command.split(" ").slice(1))),
    );
    expect(results.map(({ code }) => code).sort()).toEqual([0, 1]);
    expect(results.map(({ stderr }) => stderr).join()).toContain("already used");
    expect(
      (await new TestHost().run("host", "join", world.url, "--token", token.slice(0, -1))).stderr,
    ).toContain("not a join token");
    expect(await account.hosts()).toHaveLength(1);
  });
});

describe("a pairing code", () => {
  test("is approved once, typed any way, after its key is compared", async () => {
    const account = await world.signUp();
    const { host, joining, code, fingerprint } = await askToJoin("--name", "shed", "--engine", "process");
    expect(joining.stdout).toContain(`${world.url}/pair?code=${code}`);
    const params = { code: code.toLowerCase().replace("-", " ") };
    expect((await account.api.call("GET /api/hosts/pairings/{code}", { params })).pairing).toMatchObject({
      name: "shed",
      fingerprint,
    });

    await account.api.call("POST /api/hosts/pairings/{code}/approve", { params });
    expect(await joining.exited).toBe(0);
    await host.start();
    expect(await account.hosts()).toMatchObject([{ name: "shed", online: true }]);
    expect((await (await world.signUp()).send(`POST /api/hosts/pairings/${code}/approve`)).status).toBe(404);
  });

  test("can be denied", async () => {
    const account = await world.signUp();
    const { joining, code } = await askToJoin();
    await account.send(`POST /api/hosts/pairings/${code}/deny`);
    expect([await joining.exited, joining.stderr]).toEqual([1, expect.stringContaining("denied")]);
    expect(await account.hosts()).toEqual([]);
  });

  test("cannot be found by guessing", async () => {
    const account = await world.signUp();
    const { pairing } = (
      await world.send("POST /host/pairings", { body: newIdentity().identity, headers: PROTOCOL })
    ).json;
    for (let guess = 0; guess < 10; guess++)
      expect((await account.send(`GET /api/hosts/pairings/0000-000${guess}`)).status).toBe(404);
    expect((await account.send(`POST /api/hosts/pairings/${pairing.code}/approve`)).status).toBe(429);
  });
});

test("a host runs nothing as a process until its owner allows it", async () => {
  const [account, host] = [await world.signUp(), new TestHost({ PATH: "/nowhere" })];
  await account.useProvider(await startProvider());
  const { token } = await account.api.call("POST /api/hosts/join-tokens");
  expect((await host.run("host", "join", world.url, "--token", token)).stderr).toContain(
    "no engine works here",
  );
  await host.start();
  await expect(account.ask("Hi")).rejects.toMatchObject({ status: 422, code: "engine_unavailable" });

  await host.daemon.stop();
  writeFileSync(
    join(host.home, "config.toml"),
    Buffer.from('\ufeff# Mine\r\nengines = ["process"]\r\n', "utf16le"),
  );
  await host.start();
  expect(await account.ask("Hi")).toBe("echo: Hi");
});

test("revoking a host ends its link, its turns and its runners, and its agents move on", async () => {
  const { account, provider, host } = await world.ready();
  const held = provider.hold();
  const turn = await account.submit("Hi");
  await held;
  const runners = descendantsOf(host.daemon.child.pid);
  await account.api.call("DELETE /api/hosts/{id}", { params: { id: (await account.hosts())[0].id } });

  expect(await host.daemon.exited).toBe(77);
  expect(stillRunning(runners)).toEqual([]);
  expect((await account.turn(turn)).error.message).toContain("its host was revoked");
  expect(await host.run("host", "run")).toMatchObject({
    code: 77,
    stderr: expect.stringContaining("was revoked"),
  });
  await TestHost.serve(account);
  expect(await account.ask("Hi")).toBe("echo: Hi");
});

test("an agent runs on the host that it names", async () => {
  const { account } = await world.ready();
  const second = await TestHost.serve(account, { name: "second" });
  await account.api.call("POST /api/agents", { body: { name: "there", host: "second" } });
  await account.ask("Hi", { model: "there" });
  await second.daemon.says(/Agent "there" is ready/);
});

describe("the daemon", () => {
  test("keeps trying while the control plane is unreachable", async () => {
    const account = await world.signUp();
    const relay = await startRelay(world.url);
    const host = await TestHost.pair(account, { url: relay.url });
    relay.refusesLinks = true;
    const started = host.start();
    await expect.poll(() => relay.linkAttempts).toBeGreaterThan(4);
    relay.refusesLinks = false;
    await started;
    expect((await account.hosts())[0].online).toBe(true);
  });

  test("says which side to upgrade, and keeps trying", async () => {
    const host = await TestHost.pair(await world.signUp());
    let attempts = 0;
    const refusal = await world.send("POST /host/pairings", {
      body: newIdentity().identity,
      headers: { "rockpool-protocol": "2" },
    });
    const older = await serveOnLoopback(async (_request, response) => {
      attempts++;
      sendJson(response, refusal.status, refusal.json);
    });
    onTestFinished(older.close);
    const path = join(host.home, "host.json");
    writeFileSync(path, readFileSync(path, "utf8").replace(world.url, older.url));
    await startRockpool(["host", "run"], { env: host.env }).says(/Upgrade the control plane\. Retrying/);
    await expect.poll(() => attempts).toBeGreaterThan(2);
  });

  test.each(["http://ada:p%40ss@", "ada:p%40ss@"])(
    "joins, links and calls models through HTTPS_PROXY=%shost:port",
    async (prefix) => {
      // The host is given an address that only this proxy maps to the stack.
      const deadEnd = await serveOnLoopback(async (_request, response) => void response.destroy());
      const asked = [];
      const proxy = createServer().on("connect", ({ url, headers }, client) => {
        asked.push([url, headers["proxy-authorization"]]);
        const stack = connect(Number(new URL(world.url).port), "127.0.0.1", () =>
          client.write("HTTP/1.1 200 OK\r\n\r\n"),
        );
        client
          .on("error", () => {})
          .pipe(stack.on("error", () => {}))
          .pipe(client);
      });
      await once(proxy.listen(0, "127.0.0.1"), "listening");
      onTestFinished(() => Promise.all([deadEnd.close(), proxy.close()]));

      const { account } = await world.ready({
        url: deadEnd.url,
        env: { HTTPS_PROXY: `${prefix}127.0.0.1:${proxy.address().port}` },
      });
      expect(await account.ask("Hi")).toBe("echo: Hi");
      expect(asked).toEqual(Array(3).fill([new URL(deadEnd.url).host, `Basic ${btoa("ada:p@ss")}`]));
    },
  );

  test("refuses to start unpaired, twice, or on a bad configuration", async () => {
    expect((await new TestHost().run("host", "run")).stderr).toContain(
      "Run `rockpool host join <url>` first",
    );
    const host = await TestHost.serve(await world.signUp());
    expect((await host.run("host", "run")).stderr).toContain(
      `Process ${host.daemon.child.pid} is already using`,
    );
    await host.daemon.stop();

    for (const [config, message] of [
      ['engine = "process"', 'Unrecognized key: "engine"'],
      ['engines = ["proces"]', "engines[0]"],
      ["\nengines = [process]", "config.toml:2:12"],
      ["version = 2", "from a newer release"],
    ]) {
      writeFileSync(join(host.home, "config.toml"), config);
      expect(await host.run("host", "run")).toMatchObject({
        code: 1,
        stderr: expect.stringContaining(message),
      });
    }
  });
});
