import { readdir, readFile } from "node:fs/promises";
import { sendSignal } from "../../../engines/host-process.ts";

/** One that forks as fast as it is found is left for the runner's end. */
const MOST_SWEEPS = 20;

/** Kills the processes that have this text in their environment, in any group. It needs Linux's /proc. */
export async function killMarked(mark: string): Promise<void> {
  for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    const ids = (await readdir("/proc").catch(() => [])).filter((name) => /^\d+$/.test(name));
    let found = false;
    for (const id of ids) {
      if (!(await readFile(`/proc/${id}/environ`).catch(() => null))?.includes(mark)) continue;
      sendSignal(Number(id), "SIGKILL");
      found = true;
    }
    if (!found) return;
  }
}
