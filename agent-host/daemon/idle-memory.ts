import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

const QUIET_MS = 10_000;

let collect: ((options?: object) => void) | undefined;

function giveMemoryBack(): void {
  setFlagsFromString("--expose-gc");
  collect ??= runInNewContext("gc") as (options?: object) => void;
  // Node 20 takes any options to mean only the young generation. Later ones need them to shrink the heap.
  collect();
  collect({ type: "major", execution: "sync", flavor: "last-resort" });
}

/**
 * V8 keeps the heap that a busy spell grew, which a small board has better uses for. Gives the function to call
 * on each sign of work.
 */
export function shrinkWhenIdle(quietMs = QUIET_MS): () => void {
  const quiet = setTimeout(giveMemoryBack, quietMs).unref();
  return () => void quiet.refresh();
}

/** The daemon mostly moves bytes between sockets, so V8's optimising compilers cost it megabytes and save it little time. */
export function doWithoutOptimisers(): void {
  for (const flag of ["--no-opt", "--no-maglev"]) setFlagsFromString(flag);
}
