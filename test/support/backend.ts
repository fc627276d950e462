import { fileURLToPath } from "node:url";
import type { Account } from "./account.ts";

export const BACKEND_PROGRAM = fileURLToPath(new URL("backend-program.mjs", import.meta.url));

/** Adds the test program as the backend "custom". */
export function addBackend(account: Account, fields = {}) {
  const body = { name: "custom", cmd: [process.execPath, BACKEND_PROGRAM], ready_path: "/ready", ...fields };
  return account.api.call("POST /api/backends", { body });
}

/** The program's process id and environment, and the request that it was sent. */
export async function inspectRunner(account: Account, fields = {}) {
  return JSON.parse(await account.ask("Describe yourself", { model: "custom", ...fields }));
}
