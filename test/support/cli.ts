import { expect } from "vitest";
import { runRockpool } from "./program.ts";
import { scratchFolder } from "./scratch.ts";

/** The `rockpool` command as an API client, signed in if it is given an account. */
export function cliFor(account?) {
  const env = {
    ROCKPOOL_HOME: scratchFolder("cli"),
    ...(account && { ROCKPOOL_URL: `${account.url}/`, ROCKPOOL_API_KEY: ` ${account.key}\n` }),
  };
  const run = (args: string[], input = "") => runRockpool(args, { env, input });
  /** Its stdout, having checked that it succeeded. */
  async function ok(...args: string[]) {
    const { code, stdout, stderr } = await run(args);
    expect(code, stderr).toBe(0);
    return stdout;
  }
  return { env, run, ok, json: async (...args: string[]) => JSON.parse(await ok(...args, "--json")) };
}
