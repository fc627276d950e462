import { once } from "node:events";
import { get } from "node:http";
import { json } from "node:stream/consumers";
import { describe, expect, onTestFinished, test } from "vitest";
import { type Bench, inside, NODE_IMAGE, startOf } from "./engine-world.ts";
import { stateOf } from "./lifecycle-suite.ts";

const askModel = async () => {
  const headers = { authorization: `Bearer ${process.env.LLM_API_KEY}` };
  const body = JSON.stringify({ messages: [{ role: "user", content: "Hi" }] });
  const response = await fetch(`${process.env.LLM_BASE_URL}/chat/completions`, {
    method: "POST",
    headers,
    body,
  });
  return [globalThis.startedAs, (await response.json()).choices[0].message.content];
};

export function containersSuite(bench: Bench) {
  async function containersOf(agentId: string) {
    const all = await bench.private.docker.listContainers({
      all: true,
      filters: { label: [`rockpool.agent=${agentId}`] },
    });
    return Object.fromEntries(
      all.map(({ Id, Labels }) => [Labels["rockpool.role"], bench.private.docker.getContainer(Id)]),
    );
  }

  /** Podman's own API shows what its Docker one leaves out. */
  async function askPodman(path: string) {
    const [response] = await once(
      get({ socketPath: bench.private.socket, path: `/v4.0.0/libpod${path}` }),
      "response",
    );
    return json(response);
  }

  async function startBystander(Labels: object) {
    const container = await bench.private.docker.createContainer({
      Image: NODE_IMAGE,
      Cmd: ["node", "-e", "setInterval(() => {}, 1e6)"],
      Labels,
      HostConfig: { NetworkMode: "none" },
    });
    onTestFinished(() => container.kill().finally(() => container.remove({ force: true })));
    await container.start();
    return container;
  }

  describe("a container", () => {
    test("shows its limits in `inspect`, and no provider key, and is gone once stopped", async () => {
      const { account, provider } = await bench.ready(
        {},
        { cpus: 0.5, max_processes: 99, container_prefix: "agstack" },
      );
      expect((await inside(account, askModel))[1]).toBe("echo: Hi");
      const { id, container_name } = await account.agent("inside");
      const containers = await containersOf(id);
      const [runner, relay] = await Promise.all([containers.runner.inspect(), containers.relay.inspect()]);

      expect(container_name).toMatch(/^agstack-inside-[0-9a-f]{8}$/);
      expect(runner.HostConfig).toMatchObject({
        Memory: 256 << 20,
        MemorySwap: 256 << 20,
        CpuQuota: 50_000,
        PidsLimit: 99,
      });
      if (bench.engine === "docker") expect(runner.HostConfig.LogConfig.Config["max-size"]).toBe("5m");
      else
        expect((await askPodman(`/containers/${runner.Id}/json`)).HostConfig.LogConfig.Size).toMatch(
          /^5[.\d]*MB$/,
        );
      expect(relay.HostConfig.NetworkMode).toBe("none");
      for (const { HostConfig, Config } of [runner, relay]) {
        expect(HostConfig).toMatchObject({
          ReadonlyRootfs: true,
          Privileged: false,
          SecurityOpt: ["no-new-privileges"],
        });
        expect(Config.User).toMatch(/^[1-9]/);
      }
      const everything = JSON.stringify([runner, relay]);
      expect(everything).toContain("LLM_API_KEY=rpr1.");
      expect(everything).not.toContain(provider.key);

      await account.api.call("DELETE /api/runners/{model}", { params: { model: "inside" } });
      expect(await containersOf(id)).toEqual({});
    });

    test("is adopted by each restarted daemon, which removes its own orphans and touches nothing else", async () => {
      const { account, host } = await bench.ready();
      for (const name of ["deleted", "changed"])
        await account.api.call("POST /api/agents", { body: { name, backend: "inside" } });
      const [start, , changedStart] = await Promise.all(
        ["inside", "deleted", "changed"].map((name) => startOf(account, name)),
      );
      const [kept, deleted, changed] = await Promise.all(
        ["inside", "deleted", "changed"].map(async (name) => (await account.agent(name)).id),
      );
      const bystanders = [
        await startBystander({}),
        await startBystander({ "rockpool.host": "another", "rockpool.agent": deleted }),
      ];

      await host.daemon.stop("SIGKILL");
      await account.api.call("DELETE /api/agents/{agent}", { params: { agent: deleted } });
      await account.api.call("PATCH /api/agents/{agent}", {
        params: { agent: changed },
        body: { memory_mb: 200 },
      });
      await host.start();
      await expect.poll(() => stateOf(account)).toBe("ready");
      expect(await inside(account, askModel)).toEqual([start, "echo: Hi"]);
      await expect.poll(async () => (await containersOf(deleted)).runner).toBeUndefined();
      await expect.poll(() => containersOf(changed)).toEqual({});
      expect(await startOf(account, "changed")).not.toBe(changedStart);

      // One with a turn in progress must not carry on with it.
      const endless = JSON.stringify({ source: '() => new Promise(() => console.log("Working"))' });
      await account.submit(endless, { agent: "changed" });
      await expect
        .poll(async () => (await account.send("GET /api/runners/changed/logs")).text)
        .toContain("Working");
      expect(await host.daemon.stop("SIGTERM")).toBe(0);
      expect(await containersOf(changed)).toEqual({});
      expect((await (await containersOf(kept)).runner.inspect()).State.Paused).toBe(true);
      await host.start();
      expect(await inside(account, askModel)).toEqual([start, "echo: Hi"]);

      await host.daemon.stop("SIGTERM");
      expect((await host.run("host", "clean")).stdout).toContain("Removed the containers of 1 runner.");
      expect(await containersOf(kept)).toEqual({});
      for (const bystander of bystanders) expect((await bystander.inspect()).State.Status).toBe("running");
    });

    test("that someone else pauses, removes or robs of its relay is noticed, and the next turn works", async () => {
      const { account } = await bench.ready();
      const start = await startOf(account);
      const { id } = await account.agent("inside");
      await (await containersOf(id)).runner.pause();
      await expect.poll(() => stateOf(account)).toBe("paused");
      expect(await startOf(account)).toBe(start);

      await (await containersOf(id)).relay.kill();
      await expect
        .poll(() => account.agent("inside"))
        .toMatchObject({ state: "failed", reason: expect.stringContaining("lost its relay") });
      await startOf(account);
      await (await containersOf(id)).runner.remove({ force: true });
      await expect.poll(() => stateOf(account)).toBe("failed");
      expect((await account.agent("inside")).reason).toMatch(/^The runner was (killed by SIGKILL|removed)/);
      expect(await containersOf(id)).toEqual({});
      expect(await startOf(account)).not.toBe(start);
    });

    test("is preferred to a sandbox, and a home moves between the two with its files still writable", async () => {
      const { account } = await bench.ready({
        config: `engines = ["process", "sandbox", "${bench.engine}"]`,
      });
      const append = (text, load) => {
        load("fs").appendFileSync("/home/agent/diary", text, { mode: 0o600 });
        return load("fs").readFileSync("/home/agent/diary", "utf8");
      };
      let diary = "";
      for (const [engine, fields] of [
        [bench.engine, {}],
        ["sandbox", { image: undefined }],
        [bench.engine, { user: "2000" }],
      ]) {
        await bench.replaceBackend(account, fields);
        diary += engine;
        expect(await inside(account, append, engine)).toBe(diary);
        expect((await account.agent("inside")).engine).toBe(engine);
      }
    });
  });
}
