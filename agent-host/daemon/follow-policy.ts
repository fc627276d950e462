import { watch } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { messageOf } from "../../src/errors.ts";
import type { Engine } from "../engines/engine.ts";
import { configPath, readHostConfig } from "../state/config.ts";
import { readTextFile } from "../state/files.ts";
import { log } from "./log.ts";
import type { Policy } from "./policy.ts";

/** An editor may save in several steps. */
const SETTLE_MS = 200;
/** An engine may start after the daemon. This also catches a change that the file system did not announce. */
const RECHECK_MS = 20_000;

function reload(home: string, policy: Policy): boolean {
  // A missing or empty file would mean the defaults, which may allow more than its owner did.
  if (!readTextFile(configPath(home))?.trim()) return false;
  const config = readHostConfig(home);
  if (isDeepStrictEqual(config, policy.config)) return false;
  policy.config = config;
  log(`Read ${configPath(home)} again.`);
  return true;
}

/** Keeps the policy current, and tells `onChange` the engines that have begun to work. Gives the function that stops. */
export function followPolicy(
  home: string,
  policy: Policy,
  onChange: (found: Engine[]) => Promise<void>,
): () => void {
  let lastProblem = "";
  let checking = Promise.resolve();
  let isStopped = false;
  async function check(): Promise<void> {
    let isChanged = false;
    try {
      isChanged = reload(home, policy);
      lastProblem = "";
    } catch (error) {
      if (messageOf(error) !== lastProblem)
        log(`The earlier configuration stays in force. ${messageOf(error)}`);
      lastProblem = messageOf(error);
    }
    const found = await policy.probe();
    if (!isStopped && (isChanged || found.length > 0)) await onChange(found);
  }
  const queue = (): void => {
    checking = checking.then(check).catch((error: unknown) => log(messageOf(error)));
  };

  const recheck = setInterval(queue, RECHECK_MS);
  let settle: NodeJS.Timeout | undefined;
  const unwatch = new AbortController();
  try {
    watch(home, { signal: unwatch.signal }, (_event, name) => {
      if (name !== "config.toml") return;
      clearTimeout(settle);
      settle = setTimeout(queue, SETTLE_MS);
    }).on("error", () => {});
  } catch {
    // The system is out of watches, and the timer does the work.
  }
  return () => {
    isStopped = true;
    unwatch.abort();
    clearInterval(recheck);
    clearTimeout(settle);
  };
}
