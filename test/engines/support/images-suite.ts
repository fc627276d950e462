import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, inject, onTestFinished, test } from "vitest";
import { randomText } from "../../../src/ids.ts";
import { type Bench, inside, NODE_IMAGE, startOf } from "./engine-world.ts";
import { stateOf } from "./lifecycle-suite.ts";
import { makeNodeRoot } from "./private-engine.ts";
import { REGISTRY, startRegistry } from "./registry.ts";

export function imagesSuite(bench: Bench) {
  /** An image that the engine has never seen. It runs as root unless told otherwise. */
  async function freshRegistry(options = {}) {
    const root = makeNodeRoot(inject("scratch"));
    writeFileSync(join(root, "unique"), randomText(16));
    const registry = await startRegistry(root, options);
    onTestFinished(
      () =>
        void bench.private.docker
          .getImage(registry.image)
          .remove({ force: true })
          .catch(() => {}),
    );
    return registry;
  }

  describe("an image", () => {
    test("is pulled once, with its bytes told to each turn, before the readiness clock starts, and never runs as root", async () => {
      const registry = await freshRegistry();
      registry.isHeld = true;
      const { account } = await bench.ready(
        {},
        { image: registry.image, user: "root", chown_uid: 0, startup_timeout_seconds: 6 },
      );
      await bench.addBackend(account, {
        name: "clock",
        cmd: ["node", "-e", "setInterval(() => {}, 1e6)"],
        startup_timeout_seconds: 6,
      });
      await account.api.call("POST /api/agents", { body: { name: "twin", backend: "inside" } });
      const message = JSON.stringify({ source: "() => process.getuid()" });
      const turns = [
        await account.submit(message, { agent: "inside" }),
        await account.submit(message, { agent: "twin" }),
      ];
      await expect.poll(() => registry.downloads).toBe(1);
      // Another runner's timeout shows that the pull has lasted longer than a start may.
      await expect(startOf(account, "clock")).rejects.toThrow("did not answer / within 6 s");
      registry.isHeld = false;

      for (const id of turns) {
        const events = await account.events(id);
        expect(await account.turn(id)).toMatchObject({ status: "completed", text: "1000" });
        const stages = events.flatMap(({ stage }) => stage ?? []);
        expect([...new Set(stages)]).toEqual([
          "creating",
          "image_pull",
          "docker_run",
          "health_wait",
          "ready",
        ]);
        const halfWay = events.find(({ bytes }) => bytes > 0 && bytes < registry.bytes);
        expect(halfWay).toMatchObject({
          total_bytes: registry.bytes,
          message: expect.stringMatching(/: [\d.]+ of \d+ MB$/),
        });
      }
      expect(registry.downloads).toBe(1);
    });

    test("can be pulled ahead with the host's login, and one that is missing or forbidden says so", async () => {
      const registry = await freshRegistry({ login: "ada:pass:word" });
      const options = bench.hostOptions();
      const { account, host } = await bench.ready(
        { home: options.home, env: { DOCKER_CONFIG: options.home } },
        { image: registry.image },
      );
      const [{ id }] = await account.hosts();
      const pull = () =>
        account.api.call("POST /api/hosts/{id}/pull", { params: { id }, body: { backend: "inside" } });
      await expect(pull()).rejects.toMatchObject({
        code: "image_unavailable",
        message: expect.stringContaining("docker login"),
      });

      writeFileSync(
        join(host.home, "config.json"),
        JSON.stringify({ auths: { [REGISTRY]: { auth: btoa("ada:pass:word") } } }),
      );
      expect(await pull()).toEqual({ image: registry.image });
      expect([registry.downloads, (await account.api.call("GET /api/runners")).runners]).toEqual([1, []]);
      expect(await host.run("host", "pull", registry.image)).toMatchObject({
        code: 0,
        stdout: `${registry.image} is on this host.\n`,
      });

      await bench.replaceBackend(account, { image: `${REGISTRY}/agent:2` });
      await expect(startOf(account)).rejects.toMatchObject({
        code: "image_unavailable",
        message: expect.stringContaining(
          `The image ${REGISTRY}/agent:2 is not on the host, and could not be pulled. Check its name`,
        ),
      });
      host.configure('images = ["localhost/*"]');
      await host.daemon.says(/config.toml again/);
      const line = `images = ["localhost/*", "${REGISTRY}/agent:2"]`;
      await expect(pull()).rejects.toThrow(line);
      await expect.poll(async () => (await account.agent("inside")).refusal?.line).toBe(line);
    });

    test("is built from a Dockerfile only if the host allows that, and a failed build shows its output", async () => {
      const withStep = (code) => ({
        image: undefined,
        dockerfile: `FROM ${NODE_IMAGE}\nENV BUILT=yes\nCOPY Dockerfile /built\n${code}\n`,
      });
      const { account, host } = await bench.ready({}, withStep(""));
      await expect(startOf(account)).rejects.toThrow('builds = "any"');
      host.configure('builds = "any"');
      await expect.poll(async () => (await account.agent("inside")).refusal).toBeNull();
      expect(await inside(account, () => process.env.BUILT)).toBe("yes");

      await bench.replaceBackend(account, withStep("COPY not-there /"));
      await expect(startOf(account)).rejects.toThrow(/The image could not be built.*not-there/s);
      await bench.replaceBackend(account, { user: "nobody-by-that-name" });
      await expect(startOf(account)).rejects.toThrow('has no user or group "nobody-by-that-name"');
    });

    test("of the built-in agent gives way to plain Node where it cannot be built, and the host's log says so", async () => {
      const { account, host } = await bench.ready();
      expect(await account.ask("Hi")).toBe("echo: Hi");
      expect(host.daemon.output).toContain('"builtin" runs with only Node');
      await account.api.call("DELETE /api/runners/{model}", { params: { model: "builtin" } });
      const events = await account.events(await account.submit("Again"));
      expect(events.map(({ stage }) => stage)).not.toContain("image_build");
      expect(await stateOf(account, "builtin")).toBe("ready");
    });
  });
}
