import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { Program, SYSTEM_NODE } from "../../test/support/program.ts";

const SCRIPT = `
import { shrinkWhenIdle } from "./idle-memory.ts";
const held = [Buffer.alloc(1e8)];
const watched = new WeakRef(held[0]);
// Surviving makes it old, where only a full collection looks.
for (let round = 0; round < 3; round++) gc();
setImmediate(() => {
  held.pop();
  shrinkWhenIdle(1);
  // Timers of one length run in the order that they were set.
  setTimeout(() => console.log(watched.deref() ? "kept" : "freed"), 1);
});`;

test("old garbage is collected, on the Node that the daemon runs on", async () => {
  const stdin = { contents: SCRIPT, resolveDir: import.meta.dirname };
  const [{ text }] = buildSync({ stdin, bundle: true, platform: "node", write: false }).outputFiles;
  const program = new Program(SYSTEM_NODE, ["--expose-gc", "-"], { input: text });
  await program.exited;
  expect(program.output).toBe("freed\n");
});
