import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import { dirname } from "node:path";
import { delay } from "../../src/time.ts";
import type { Invocation } from "./engine.ts";

export const STOP_GRACE_MS = 3_000;
export const HOST_PATH = [dirname(process.execPath), "/usr/local/bin", "/usr/bin", "/bin"].join(":");
const OUTPUT_DRAIN_MS = 250;

export function commandOf({ entrypoint = [], args = [] }: Invocation): string[] {
  return [...entrypoint, ...args];
}

/** A negative id names a group. */
export function sendSignal(id: number, signal: NodeJS.Signals): void {
  try {
    process.kill(id, signal);
  } catch {
    // It has ended.
  }
}

/** Resolves when a child has exited and its output has been read. `onExit` can end whatever else holds the pipes. */
export async function childEnded(
  child: ChildProcess,
  onExit: () => void,
): Promise<{ code: number | null; signal: NodeJS.Signals | null }> {
  const drained = new AbortController();
  child.once("close", () => drained.abort());
  const [code, signal] = await once(child, "exit");
  onExit();
  // A process that left the group may hold the pipes open for ever.
  await delay(OUTPUT_DRAIN_MS, drained.signal);
  for (const pipe of child.stdio) pipe?.destroy();
  return { code, signal };
}
