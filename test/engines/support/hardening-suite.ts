import {
  chmodSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { getPriority } from "node:os";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { scratchFolder } from "../../support/scratch.ts";
import { type Bench, inside, startOf } from "./engine-world.ts";

/** For each path, "written" or the code of the error. */
function tryWriting(paths, load) {
  return paths.map((path) => {
    try {
      load("fs").writeFileSync(path, "x");
      return "written";
    } catch (error) {
      return error.code;
    }
  });
}

export function hardeningSuite(bench: Bench) {
  describe("a runner", () => {
    test("is not root, has no rights to gain, and can write only its home and /tmp", async () => {
      const { account, host, provider } = await bench.ready({ env: { DAEMON_SECRET: "hunter2" } });
      const seen = await inside(
        account,
        (hidden, load) => ({
          uid: process.getuid(),
          groups: [process.getgid(), ...process.getgroups()],
          status: load("fs").readFileSync("/proc/self/status", "utf8"),
          root: load("fs")
            .readFileSync("/proc/self/mounts", "utf8")
            .match(/^\S+ \/ \S+ (\w+)/m)[1],
          processes: load("fs")
            .readdirSync("/proc")
            .filter((name) => /^\d+$/.test(name)).length,
          visible: hidden.filter((path) => load("fs").existsSync(path)),
          env: process.env,
        }),
        [host.home, "/etc/shadow", "/var/run/docker.sock", bench.private?.socket ?? "/run"],
      );
      expect(seen.uid).not.toBe(0);
      expect(seen.groups).not.toContain(0);
      if (bench.hasImages) expect([seen.uid, seen.groups[0]]).toEqual([1234, 1235]);
      for (const set of ["CapEff", "CapPrm", "CapAmb"])
        expect(seen.status).toMatch(new RegExp(`^${set}:\\s+0+$`, "m"));
      expect(seen.status).toMatch(/^NoNewPrivs:\s+1$/m);
      expect(seen).toMatchObject({
        root: "ro",
        visible: [],
        env: { HOME: "/home/agent", LLM_MODEL: "mock-1" },
      });
      expect(seen.processes).toBeLessThanOrEqual(3);
      expect(JSON.stringify(seen.env)).not.toMatch(new RegExp(`hunter2|${provider.key}`));

      const paths = ["/note", "/usr/note", "/etc/passwd", "/tmp/note", "/home/agent/note"];
      const refused = expect.stringMatching(/^(EROFS|EACCES)$/);
      expect(await inside(account, tryWriting, paths)).toEqual([
        refused,
        refused,
        refused,
        "written",
        "written",
      ]);
      const agent = await account.agent("inside");
      expect(agent.engine).toBe(bench.engine);
      expect(readFileSync(join(host.homeOf(agent.id), "note"), "utf8")).toBe("x");
    });

    test("is killed at its memory limit, and its owner is told so", async () => {
      const { account } = await bench.ready({}, { memory_mb: 128 });
      const hog = () => {
        const held = [];
        return new Promise(() =>
          setInterval(() => held.length < 40 && held.push(Buffer.alloc(16 << 20, 1)), 20),
        );
      };
      await expect(inside(account, hog)).rejects.toThrow(
        /ran out of memory at its limit of 128 MB.*Raise the agent's `memory_mb`/,
      );
      await expect
        .poll(() => account.agent("inside"))
        .toMatchObject({ state: "failed", reason: expect.stringContaining("out of memory") });

      await account.api.call("PATCH /api/agents/{agent}", {
        params: { agent: "inside" },
        body: { memory_mb: 400 },
      });
      expect(await inside(account, () => Buffer.alloc(200 << 20, 1).length)).toBe(200 << 20);
    });

    test("is held to its share of a CPU, or where that cannot be had, to a low priority", async () => {
      const { account } = await bench.ready({}, { cpus: 0.25 });
      const { share, priority } = await inside(account, (_, load) => {
        const [began, before] = [performance.now(), process.cpuUsage()];
        const usedMs = () => Object.values(process.cpuUsage(before)).reduce((sum, time) => sum + time) / 1000;
        while (usedMs() < 400);
        return { share: usedMs() / (performance.now() - began), priority: load("os").getPriority() };
      });
      // A busy machine can only lower the share.
      if (bench.engine === "sandbox" && bench.isUnprivileged)
        expect(priority).toBe(Math.min(19, getPriority() + 10));
      else expect(share).toBeLessThan(0.3);
    });

    test("cannot pass its limit of processes", async () => {
      const { account } = await bench.ready({}, { max_processes: 40, memory_mb: 1024 });
      const threads = async (_, load) => {
        const outcomes = [];
        for (let count = 0; count < 45; count++) {
          try {
            const worker = new (load("worker_threads").Worker)("setInterval(() => {}, 1e6)", { eval: true });
            await load("events").once(worker, "online");
            outcomes.push("started");
          } catch {
            return outcomes.length;
          }
        }
        return new Promise(() => {});
      };
      // With no cgroup to refuse the thread, the daemon ends the runner.
      if (bench.engine === "sandbox" && bench.isUnprivileged)
        await expect(inside(account, threads)).rejects.toThrow("limit of 40 processes");
      else expect(await inside(account, threads)).toBeLessThan(40);
    });

    test("gets its configuration at every start, and no link that it planted is followed", async () => {
      const outside = scratchFolder("outside");
      chmodSync(outside, 0o777);
      writeFileSync(join(outside, "precious"), "untouched", { mode: 0o666 });
      const model = ["$", "{LLM_MODEL}"].join("");
      const { account } = await bench.ready(
        {},
        {
          seed_files: {
            "settings.json": `{"model": "${model}"}`,
            "deep/er/settings.json": `{"model": "${model}"}`,
          },
          templated_files: ["settings.json", "deep/er/settings.json"],
        },
      );
      const setFile = (path, content) =>
        account.api.call("PUT /api/agents/{agent}/files", {
          params: { agent: "inside" },
          body: { path, content },
        });
      await startOf(account);
      await setFile("NOTES.md", "First");
      await account.api.call("GET /api/agents/{agent}/files", { params: { agent: "inside" } });
      await inside(
        account,
        (target, load) => {
          const fs = load("fs");
          const links = {
            "settings.json": `${target}/precious`,
            deep: target,
            "NOTES.md": `${target}/precious`,
            skills: target,
          };
          for (const [name, to] of Object.entries(links)) {
            fs.rmSync(`/home/agent/${name}`, { recursive: true, force: true });
            fs.symlinkSync(to, `/home/agent/${name}`);
          }
        },
        outside,
      );

      await setFile("NOTES.md", "Second");
      await setFile("skills/new.md", "A skill");
      const hostile = 'a", "admin": "yes';
      await account.setVariable("LLM_MODEL", hostile);
      const read = (paths, load) =>
        paths.map((path) => JSON.parse(load("fs").readFileSync(`/home/agent/${path}`, "utf8")));
      expect(await inside(account, read, ["settings.json", "deep/er/settings.json"])).toEqual([
        { model: hostile },
        { model: hostile },
      ]);
      const { files } = await account.api.call("GET /api/agents/{agent}/files", {
        params: { agent: "inside" },
      });
      expect(files.map(({ home }) => [home.status, home.current])).toEqual([
        ["changed", null],
        ["changed", null],
      ]);

      await account.api.call("DELETE /api/agents/{agent}", {
        params: { agent: "inside" },
        query: { purge: true },
      });
      expect(readdirSync(outside)).toEqual(["precious"]);
      expect(readFileSync(join(outside, "precious"), "utf8")).toBe("untouched");
      expect(statSync(join(outside, "precious")).uid).toBe(0);
    });

    test("has a mount only where the host allows, in the mode that it allows, whatever a link says", async () => {
      const allowed = scratchFolder("shared");
      for (const name of ["docs", "drop"]) mkdirSync(join(allowed, name));
      for (const folder of [allowed, join(allowed, "docs"), join(allowed, "drop")]) chmodSync(folder, 0o777);
      writeFileSync(join(allowed, "docs", "guide"), "Read me");
      const mounts = [
        { source: join(allowed, "docs"), target: "/mnt/docs" },
        { source: join(allowed, "drop"), target: "/mnt/drop", read_only: false },
      ];
      const { account, host } = await bench.ready(
        { config: `mounts = ["${allowed}", "${allowed}/drop:rw"]` },
        { mounts },
      );
      expect(await inside(account, (_, load) => load("fs").readFileSync("/mnt/docs/guide", "utf8"))).toBe(
        "Read me",
      );
      expect(await inside(account, tryWriting, ["/mnt/docs/new", "/mnt/drop/new"])).toEqual([
        "EROFS",
        "written",
      ]);

      symlinkSync(host.home, join(allowed, "drop", "way-out"));
      await bench.replaceBackend(account, {
        mounts: [{ source: join(allowed, "drop", "way-out"), target: "/mnt/key" }],
      });
      await expect(startOf(account)).rejects.toThrow(
        `It asks to mount ${host.home}, which the host does not allow.`,
      );
    });
  });
}
