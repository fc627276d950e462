// The adapters that depend on an engine: one runs commands in the runner, and one pairs with a runner that is adopted.
import { expect, test } from "vitest";
import { MESSAGE } from "../../../src/backends/template.ts";
import type { Bench } from "./engine-world.ts";

const REPORT = `console.log("Banner\\n> " + JSON.stringify([process.argv[1], process.getuid(), process.env.LLM_MODEL]))`;

const PAIRS_ONCE = `
let code = "424242";
console.log("Code: " + code);
http.createServer((request, response) => {
  const isPairing = request.url === "/pair";
  const isAllowed = isPairing ? request.headers["x-pairing-code"] === code : request.headers.authorization === "Bearer paired";
  if (isPairing) code = null;
  response.writeHead(isAllowed ? 200 : 401).end(JSON.stringify({ token: "paired", response: String(performance.timeOrigin) }));
}).listen(process.env.PORT)`;

export function commandSuite(bench: Bench) {
  test("a command gets its message whole, with the runner's variables and not as root, also after a pause", async () => {
    const { account } = await bench.ready(
      { config: "pause_seconds = 1" },
      {
        adapter: "command",
        listens: false,
        cmd: ["node", "-e", "setInterval(() => {}, 1e6)"],
        message_cmd: ["node", "-e", REPORT, "--", MESSAGE],
        reply_after: "> ",
      },
    );
    for (const text of ["$(id) 'a' \"b\"\n✓", "é".repeat(64_000)]) {
      const [got, uid, model] = JSON.parse(await account.ask(text, { model: "inside" }));
      expect([got === text, uid === 0, model]).toEqual([true, false, "mock-1"]);
      await expect.poll(async () => (await account.agent("inside")).state).toBe("paused");
    }
  });
}

export function adoptionSuite(bench: Bench) {
  test("a pairing outlives the daemon that made it", async () => {
    const { account, host } = await bench.ready(
      {},
      {
        adapter: "webhook",
        cmd: ["node", "-e", PAIRS_ONCE],
        ready_path: undefined,
        pairing: { code_after: "Code:" },
      },
    );
    const start = await account.ask("When did you start?", { model: "inside" });
    await host.daemon.stop("SIGKILL");
    await host.start();
    expect(await account.ask("And now?", { model: "inside" })).toBe(start);
  });
}
