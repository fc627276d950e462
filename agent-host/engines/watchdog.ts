import { type ChildProcess, spawn } from "node:child_process";

/**
 * Kills a child, or its whole group, when this process dies, however it dies. A small shell waits on a pipe
 * that only this process holds.
 */
export function killWithParent(child: ChildProcess, scope: "process" | "group"): void {
  const target = `${scope === "group" ? "-" : ""}${child.pid}`;
  const watchdog = spawn("/bin/sh", ["-c", 'read -r _; kill -s KILL -- "$1"', "rockpool-watchdog", target], {
    detached: true,
    env: {},
    stdio: ["pipe", "ignore", "ignore"],
  });
  watchdog.on("error", () => child.kill("SIGKILL"));
  // The id may be given to another process once the child has gone.
  child.once("exit", () => watchdog.kill("SIGKILL"));
}
