import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { Program, SYSTEM_NODE } from "../../test/support/program.ts";

const SCRIPT = `
import { giveMemoryBack } from "./idle-memory.ts";
const held = [Buffer.alloc(1e8)];
const watched = new WeakRef(held[0]);
// Surviving makes it old, where only a full collection looks.
for (let round = 0; round < 3; round++) giveMemoryBack();
setImmediate(() => {
  held.pop();
  giveMemoryBack();
  console.log(watched.deref() ? "kept" : "freed");
});`;

test("old garbage is collected, on the Node that the daemon runs on", async () => {
  const stdin = { contents: SCRIPT, resolveDir: import.meta.dirname };
  const [{ text }] = buildSync({ stdin, bundle: true, platform: "node", write: false }).outputFiles;
  const program = new Program(SYSTEM_NODE, ["-"], { input: text });
  await program.exited;
  expect(program.output).toBe("freed\n");
});
