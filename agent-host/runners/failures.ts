import { messageOf, RockpoolError } from "../../src/errors.ts";
import { truncate } from "../../src/text/characters.ts";
import { freeDiskMb } from "../daemon/policy.ts";
import type { Ending } from "../engines/engine.ts";

const MESSAGE_UNITS = 6_000;
const LEAST_DISK_MB = 16;
const NO_SPACE = /no space left on device|ENOSPC|EDQUOT|disk quota exceeded/i;
const FREE_SPACE = " Free some space on the host, or purge the homes of deleted agents.";

/** Why a runner ended by itself. */
export interface Failure {
  code: "runner_failed" | "out_of_memory" | "disk_full";
  /** Follows "The runner". */
  how: string;
  /** Whole sentences, each after a space. */
  advice: string;
}

function isDiskFull(folder: string): boolean {
  try {
    return freeDiskMb(folder) < LEAST_DISK_MB;
  } catch {
    return false;
  }
}

export function requireDiskSpace(folder: string): void {
  if (isDiskFull(folder))
    throw new RockpoolError(
      "disk_full",
      `The host's disk is full, so the runner was not started.${FREE_SPACE}`,
    );
}

export function diagnose({ how, isOutOfMemory, isGuess }: Ending, memoryMb: number, home: string): Failure {
  if (isOutOfMemory) {
    return {
      code: "out_of_memory",
      how: `${isGuess ? `${how}, and probably ` : ""}ran out of memory at its limit of ${memoryMb} MB`,
      advice: " Raise the agent's `memory_mb`.",
    };
  }
  if (isDiskFull(home))
    return { code: "disk_full", how: `${how} with the host's disk full`, advice: FREE_SPACE };
  return { code: "runner_failed", how, advice: "" };
}

export function failureError(
  { code, how, advice }: Failure,
  logTail: string,
  { wasReady }: { wasReady: boolean },
): RockpoolError {
  if (wasReady) return new RockpoolError(code, `The runner ${how}.${advice}${logTail}`);
  const usual =
    " That usually means a bad configuration: check its backend's command, variables and seed files.";
  return new RockpoolError(code, `The runner ${how} before it was ready.${advice || usual}${logTail}`);
}

/** Any failure on the way to a runner, as its owner should read it. */
export function asRunnerError(failure: unknown): RockpoolError {
  const message = truncate(messageOf(failure), MESSAGE_UNITS);
  const code = failure instanceof RockpoolError ? failure.code : "runner_failed";
  // A runner's own log may speak of its /tmp, which is memory.
  const isOfDisk = NO_SPACE.test(message.split(LOG_HEADING)[0] ?? "");
  if (isOfDisk) return new RockpoolError("disk_full", `The host's disk is full.${FREE_SPACE}\n\n${message}`);
  return new RockpoolError(code, message);
}

export const LOG_HEADING = "\n\nThe end of its log:\n";
