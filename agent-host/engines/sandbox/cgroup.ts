import { existsSync, mkdirSync, readdirSync, readFileSync, rmdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { delay } from "../../../src/time.ts";
import { readProcFile } from "./process-tree.ts";

const MOUNT = "/sys/fs/cgroup";
const CONTROLLERS = ["memory", "cpu", "pids"] as const;
const CPU_PERIOD_US = 100_000;
const DAEMON_LEAF = "rockpool-daemon";

type Folders = Record<(typeof CONTROLLERS)[number], string>;

export interface Limits {
  memoryMb: number;
  cpus: number;
  processes: number;
}

/** Whether the machine has cgroup v2. */
export const isUnified = (): boolean => existsSync(join(MOUNT, "cgroup.controllers"));

function ownCgroup(controller: string): string {
  const entries = readProcFile("self", "cgroup")
    .split("\n")
    .map((line) => /^\d+:([^:]*):(.*)$/.exec(line));
  const path = entries.find((entry) => entry?.[1]?.split(",").includes(controller))?.[2];
  if (path === undefined) throw new Error(`The kernel has no ${controller} cgroup.`);
  return join(MOUNT, controller, path);
}

/** Version 2 gives controllers only to the children of a cgroup that has no process, so the daemon steps aside. */
function delegatedCgroup(): string {
  const own = ownCgroup("");
  if (own.endsWith(`/${DAEMON_LEAF}`)) return join(own, "..");
  const isAlone = readFileSync(join(own, "cgroup.procs"), "utf8").trim() === String(process.pid);
  if (!isAlone) throw new Error("The daemon shares its cgroup.");
  mkdirSync(join(own, DAEMON_LEAF), { recursive: true });
  writeFileSync(join(own, DAEMON_LEAF, "cgroup.procs"), String(process.pid));
  return own;
}

function parentFolders(): Folders {
  if (!isUnified()) return { memory: ownCgroup("memory"), cpu: ownCgroup("cpu"), pids: ownCgroup("pids") };
  const parent = delegatedCgroup();
  writeFileSync(join(parent, "cgroup.subtree_control"), CONTROLLERS.map((name) => `+${name}`).join(" "));
  return { memory: parent, cpu: parent, pids: parent };
}

function removeIfEmpty(folder: string): boolean {
  try {
    rmdirSync(folder);
  } catch {
    // It still has a process, or is gone.
  }
  return !existsSync(folder);
}

/** The kernel's limits on one sandbox, in a cgroup below the daemon's own. */
export class Cgroup {
  readonly #folders: Folders;

  private constructor(folders: Folders) {
    this.#folders = folders;
  }

  /** Undefined where the daemon may not make cgroups. */
  static create(name: string, limits: Limits): Cgroup | undefined {
    let cgroup: Cgroup | undefined;
    try {
      const { memory, cpu, pids } = parentFolders();
      cgroup = new Cgroup({ memory: join(memory, name), cpu: join(cpu, name), pids: join(pids, name) });
      cgroup.#apply(limits);
      return cgroup;
    } catch {
      void cgroup?.remove();
      return undefined;
    }
  }

  /** Removes what a daemon that was killed left. */
  static removeStale(prefix: string): void {
    try {
      for (const parent of Object.values(parentFolders()))
        for (const name of readdirSync(parent))
          if (name.startsWith(prefix)) removeIfEmpty(join(parent, name));
    } catch {
      // It may not make cgroups, so it made none.
    }
  }

  /** A process joins by writing its id to each. */
  get entrances(): string[] {
    return [...new Set(Object.values(this.#folders))].map((folder) => join(folder, "cgroup.procs"));
  }

  get ranOutOfMemory(): boolean {
    const events = join(this.#folders.memory, isUnified() ? "memory.events" : "memory.oom_control");
    return existsSync(events) && /^oom_kill [1-9]/m.test(readFileSync(events, "utf8"));
  }

  /** The last processes of a sandbox end a moment after its first. */
  async remove(): Promise<void> {
    for (let attempt = 0; attempt < 100; attempt++) {
      if (!Object.values(this.#folders).map(removeIfEmpty).includes(false)) return;
      await delay(20);
    }
  }

  #apply({ memoryMb, cpus, processes }: Limits): void {
    const { memory, cpu, pids } = this.#folders;
    const bytes = memoryMb * 2 ** 20;
    const quota = Math.round(cpus * CPU_PERIOD_US);
    const set = (folder: string, file: string, value: number | string): void =>
      writeFileSync(join(folder, file), String(value));
    for (const folder of [memory, cpu, pids]) mkdirSync(folder, { recursive: true });
    set(pids, "pids.max", processes);
    set(cpu, isUnified() ? "cpu.max" : "cpu.cfs_quota_us", isUnified() ? `${quota} ${CPU_PERIOD_US}` : quota);
    set(memory, isUnified() ? "memory.max" : "memory.limit_in_bytes", bytes);
    const swap = isUnified() ? "memory.swap.max" : "memory.memsw.limit_in_bytes";
    if (existsSync(join(memory, swap))) set(memory, swap, isUnified() ? 0 : bytes);
  }
}
