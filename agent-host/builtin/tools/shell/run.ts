import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdir } from "node:fs/promises";
import { delay } from "../../../../src/time.ts";
import { sendSignal } from "../../../engines/host-process.ts";
import { killWithParent } from "../../../engines/watchdog.ts";
import { masked } from "../output.ts";
import type { ToolResult, TurnContext } from "../tool.ts";
import { Capture } from "./capture.ts";
import { shellEnvironment } from "./environment.ts";
import { killMarked } from "./strays.ts";

/**
 * `cat` gives the command one real pipe, which keeps its two outputs in order and lets it open /dev/stderr: Node's
 * own are sockets. The status follows the output down it, since what is left running may hold it open for ever.
 */
const LAUNCHER = `{ "$1" -c -- "$2" 2>&1; printf '%03d%s%s' "$?" "$3" "$4"; } | cat`;

export async function runLine(
  shell: string,
  line: string,
  seconds: number,
  turn: TurnContext,
): Promise<ToolResult> {
  await mkdir(turn.workspace, { recursive: true });
  const id = randomUUID();
  // Given in two halves, so that a list of processes does not hold the mark.
  const capture = new Capture(`end-${id}`);
  const child = spawn("/bin/sh", ["-c", LAUNCHER, "rockpool-shell", shell, line, "end-", id], {
    cwd: turn.workspace,
    env: { ...shellEnvironment(turn.setup.secrets), ROCKPOOL_CALL: id },
    detached: true,
    stdio: ["ignore", "pipe", "ignore"],
  });
  await once(child, "spawn").catch(({ code }: NodeJS.ErrnoException) => {
    throw new Error(`The shell could not be started (${code}).`);
  });
  killWithParent(child, "group");

  const ended = new AbortController();
  child.stdout.on("data", (chunk: Buffer) => {
    capture.add(chunk);
    if (capture.status !== undefined) ended.abort();
  });
  child.once("close", () => ended.abort());
  await delay(seconds * 1000, AbortSignal.any([ended.signal, turn.signal]));
  const wasStopped = !ended.signal.aborted;
  if (child.pid) sendSignal(-child.pid, "SIGKILL");
  child.stdout.destroy();
  await killMarked(`ROCKPOOL_CALL=${id}`);

  const { status } = capture;
  const why = turn.signal.aborted
    ? "its turn ended"
    : `it ran for ${seconds} s. Raise timeout_seconds if it needs more`;
  const ending = wasStopped
    ? `[Stopped, because ${why}.]`
    : `[Exit status ${status ?? "unknown: it was killed"}.]`;
  const output = capture.text((text) => masked(text, turn)).trimEnd();
  return { output: output ? `${output}\n${ending}` : ending, isError: status !== 0 };
}
