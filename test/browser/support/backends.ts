import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder } from "../../support/scratch.ts";

/** Adds a backend whose runner stays `starting` until the test calls the function that this gives. */
export async function addSlowBackend(account, name: string) {
  const gate = join(scratchFolder("gate"), "open");
  const cmd = [process.execPath, join(import.meta.dirname, "gated-backend.mjs"), gate];
  await account.api.call("POST /api/backends", { body: { name, cmd, ready_path: "/ready" } });
  return () => writeFileSync(gate, "");
}
