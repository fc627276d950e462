import { execFileSync } from "node:child_process";
import { existsSync, linkSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { hasCode, readTextFile } from "./files.ts";

/** Tells a process from a later one with its id, as after a reboot. Undefined if it has ended. */
function birthOf(pid: number): string | undefined {
  try {
    if (!existsSync("/proc/self/stat")) {
      return execFileSync("ps", ["-o", "lstart=", "-p", String(pid)], { encoding: "utf8" }).trim();
    }
    const stat = readFileSync(`/proc/${pid}/stat`, "utf8");
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    const boot = readTextFile("/proc/sys/kernel/random/boot_id")?.trim();
    return fields[0] === "Z" ? undefined : `${boot}/${fields[19]}`;
  } catch {
    return undefined;
  }
}

/** The id of the live process that has claimed a folder. */
export function lockHolder(folder: string): number | undefined {
  const [pid, birth] = readTextFile(join(folder, "lock"))?.split("\n") ?? [];
  return birth && birthOf(Number(pid)) === birth ? Number(pid) : undefined;
}

/** Claims a folder for this process, and gives the function that lets it go. A dead holder's claim is taken over. */
export function lockFolder(folder: string, advice: string): () => void {
  const path = join(folder, "lock");
  const claim = `${path}.${process.pid}`;
  writeFileSync(claim, `${process.pid}\n${birthOf(process.pid)}`);
  try {
    for (;;) {
      try {
        // A link appears with its content already whole, or fails.
        linkSync(claim, path);
        return () => rmSync(path, { force: true });
      } catch (error) {
        if (!hasCode(error, "EEXIST")) throw error;
      }
      const holder = lockHolder(folder);
      if (holder) throw new Error(`Process ${holder} is already using ${folder}. ${advice}`);
      rmSync(path, { force: true });
    }
  } finally {
    rmSync(claim);
  }
}
