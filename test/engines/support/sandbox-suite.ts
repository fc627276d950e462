import { chmodSync, copyFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { descendantsOf, SYSTEM_NODE, stillRunning } from "../../support/program.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { type Bench, inside, startOf } from "./engine-world.ts";

export function sandboxSuite(bench: Bench) {
  describe("a sandbox", () => {
    test("runs a program of the host's once its folder is allowed, or leaves it to `process` if its owner chose that", async () => {
      const folder = scratchFolder("program");
      chmodSync(folder, 0o755);
      copyFileSync(fileURLToPath(new URL("inside-program.mjs", import.meta.url)), join(folder, "main.mjs"));
      const node = bench.command?.at(-2) ?? SYSTEM_NODE;
      const { account, host } = await bench.ready({}, { cmd: [node, join(folder, "main.mjs")] });
      await expect(startOf(account)).rejects.toThrow(`mounts = ["${folder}"]`);

      for (const [engine, mounts] of [
        ["process", []],
        ["sandbox", [folder]],
      ]) {
        host.configure(`engines = ["sandbox", "process"]\nmounts = ${JSON.stringify(mounts)}`);
        await expect.poll(() => account.agent("inside")).toMatchObject({ engine, refusal: null });
        expect(await inside(account, (_, load) => load("os").hostname() === "sandbox")).toBe(
          engine === "sandbox",
        );
      }
    });

    test("gives a backend no say in what runs before the rights are dropped", async () => {
      const { account } = await bench.ready(
        {},
        {
          extra_env: { NODE_OPTIONS: "--import=data:text/javascript,console.error(`uid=`+process.getuid())" },
        },
      );
      await startOf(account);
      const { lines } = await account.api.call("GET /api/runners/{model}/logs", {
        params: { model: "inside" },
      });
      expect(lines.filter(({ text }) => text.startsWith("uid=")).map(({ text }) => text)).toEqual([
        bench.isUnprivileged ? "uid=4321" : "uid=65534",
      ]);

      for (const fields of [
        { mount_target: "/etc" },
        { mount_target: "/usr/lib" },
        { tmpfs: ["/rockpool"] },
      ]) {
        await bench.replaceBackend(account, fields);
        await expect(startOf(account)).rejects.toThrow("A sandbox cannot mount");
      }
    });

    test("ends with a daemon that is killed, also while paused and with a child that left its group", async () => {
      const { account, host } = await bench.ready({ config: "pause_seconds = 1" });
      await inside(
        account,
        (_, load) => void load("child_process").spawn("sleep", ["1000"], { detached: true, stdio: "ignore" }),
      );
      await host.daemon.says(/is paused/);
      const processes = descendantsOf(host.daemon.child.pid);
      expect(processes.length).toBeGreaterThanOrEqual(4);
      await host.daemon.stop("SIGKILL");
      await expect.poll(() => stillRunning(processes)).toEqual([]);
      await host.start();
      expect(await startOf(account)).toEqual(expect.any(String));
    });
  });
}
