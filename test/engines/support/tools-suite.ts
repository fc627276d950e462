import { describe, expect, test } from "vitest";
import { findChromium } from "../../../agent-host/builtin/tools/browser/chromium.ts";
import { descendantsOf, stillRunning } from "../../support/program.ts";
import { requires } from "../../support/requires.ts";
import { playTurn } from "../../support/web.ts";
import type { Bench } from "./engine-world.ts";
import { PUBLIC_SERVER } from "./namespace.ts";
import { listenEverywhere } from "./network-suite.ts";

export function toolsSuite(bench: Bench) {
  describe("the built-in agent's tools, when isolated,", () => {
    requires(findChromium(), "Chromium is not installed.");

    test("run a shell unasked, reach only what egress allows, and end with their turn", async () => {
      const visits = await listenEverywhere(80);
      const ready = await bench.world.ready(bench.hostOptions());
      const { account, host } = ready;
      await account.api.call("POST /api/agents", {
        body: { name: "worker", autonomy: "full", egress: ["allowed.test:80"] },
      });
      const turn = await playTurn(ready, { agent: "worker" });
      const run = (command: string) => turn.use("shell", { command });
      const resting = descendantsOf(host.daemon.child.pid);

      expect(await run("curl -sS http://allowed.test")).toContain("Hello from allowed.test");
      expect(await run("curl -sS http://other.test")).toContain("not on the agent's egress list");
      expect(await run(`curl -sS --noproxy '*' http://${PUBLIC_SERVER}`)).toContain("curl: (7)");
      expect(await turn.use("web_fetch", { url: "http://other.test" })).toContain("was refused");
      expect(await turn.use("browser", { action: "open", url: "http://other.test" })).toContain(
        "was refused",
      );
      expect(visits).toHaveLength(1);
      await turn.use("browser", { action: "open", url: "http://allowed.test" });
      expect(await turn.use("browser", { action: "read" })).toContain("Hello from allowed.test");
      expect(await turn.use("browser", { action: "screenshot" })).toContain("Took a screenshot");

      turn.call.toolCall("shell", {
        command: "setsid sleep 1000 & curl -s http://allowed.test:80/started; sleep 1000",
      });
      const before = visits.length;
      turn.call.finish();
      await expect.poll(() => visits.length).toBeGreaterThan(before);
      const started = descendantsOf(host.daemon.child.pid).filter((pid) => !resting.includes(pid));
      expect(started.length).toBeGreaterThan(4);
      await account.api.call("POST /api/turns/{id}/cancel", { params: { id: turn.id } });
      await expect.poll(() => stillRunning(started)).toEqual([]);
      expect(await account.ask("Still there?", { model: "worker" })).toBe("echo: Still there?");
    });
  });
}
