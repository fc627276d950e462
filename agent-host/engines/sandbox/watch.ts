import type { Ending } from "../engine.ts";
import type { Limits } from "./cgroup.ts";
import { descendantsOf, readProcFile } from "./process-tree.ts";

const WATCH_MS = 500;

function excessOf(root: number, { memoryMb, processes }: Limits): Ending | undefined {
  const statuses = descendantsOf(root).map((pid) => readProcFile(pid, "status"));
  const total = (field: string): number =>
    statuses.reduce(
      (sum, status) => sum + Number(new RegExp(`^${field}:\\s*(\\d+)`, "m").exec(status)?.[1] ?? 0),
      0,
    );
  if (total("RssAnon") + total("RssShmem") + total("VmSwap") > memoryMb * 1024)
    return { how: "was killed", isOutOfMemory: true };
  if (total("Threads") > processes)
    return { how: `was killed for passing its limit of ${processes} processes` };
  return undefined;
}

/** Stands in for a cgroup where the daemon may not make one. Gives the function that ends the watch. */
export function watchLimits(root: number, limits: Limits, onExcess: (ending: Ending) => void): () => void {
  const timer = setInterval(() => {
    const excess = excessOf(root, limits);
    if (excess) onExcess(excess);
  }, WATCH_MS);
  return () => clearInterval(timer);
}
