import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "../../test/support/scratch.ts";
import { HomeFolder } from "./home-folder.ts";

const SWAP_FOR_EVER = `
const fs = require("node:fs");
const { parentPort, workerData: { home, outside } } = require("node:worker_threads");
fs.symlinkSync(outside, home + "/link");
parentPort.postMessage("swapping");
for (;;) for (const [from, to] of [["notes", "real"], ["link", "notes"], ["notes", "link"], ["real", "notes"]]) {
  try { fs.renameSync(home + "/" + from, home + "/" + to); } catch {}
}`;

test.runIf(process.platform === "linux")(
  "a folder that is swapped for a link at full speed never leads out",
  async () => {
    const [home, outside] = [scratchFolder("home"), scratchFolder("outside")];
    mkdirSync(join(home, "notes"));
    writeFileSync(join(home, "notes", "file"), "inside");
    writeFileSync(join(outside, "file"), "secret");
    const agent = new Worker(SWAP_FOR_EVER, { eval: true, workerData: { home, outside } });
    onTestFinished(() => agent.terminate());
    await once(agent, "message");

    const folder = new HomeFolder(home);
    const seen = { inside: 0, other: 0, absent: 0 };
    while (seen.inside < 2_000 || seen.other < 2_000) {
      const { version, bytes } = folder.read("notes/file");
      seen[bytes?.toString() ?? version]++;
    }
    for (let count = 0; count < 200; count++) {
      try {
        folder.write("notes/file", "written");
      } catch {
        // The agent moved the folder just then.
      }
    }
    expect(Object.keys(seen)).not.toContain("secret");
    expect([readdirSync(outside), readFileSync(join(outside, "file"), "utf8")]).toEqual([["file"], "secret"]);
  },
);

test("a pipe does not hold up a read, and what is in a file's way is moved aside and kept", () => {
  const home = scratchFolder("home");
  execFileSync("mkfifo", [join(home, "pipe")]);
  mkdirSync(join(home, "settings"));
  writeFileSync(join(home, "settings", "mine"), "Kept");
  const folder = new HomeFolder(home);
  expect(folder.read("pipe")).toEqual({ version: "other" });

  folder.write("settings", "New");
  const moved = readdirSync(home).find((name) => name.startsWith("settings.moved-"));
  expect([folder.read("settings").bytes, folder.read(`${moved}/mine`).bytes].map(String)).toEqual([
    "New",
    "Kept",
  ]);
});
