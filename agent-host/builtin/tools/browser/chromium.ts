import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import type { Readable, Writable } from "node:stream";
import { Cdp } from "./cdp.ts";

const PROGRAMS = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"];
const STDERR_UNITS = 600;

const FLAGS = [
  "--headless",
  "--remote-debugging-pipe",
  "--no-startup-window",
  "--no-first-run",
  "--password-store=basic",
  "--mute-audio",
  "--disable-gpu",
  "--disable-dev-shm-usage",
  "--disable-extensions",
  "--disable-auto-reload",
  "--disable-breakpad",
  "--disable-crash-reporter",
  "--deny-permission-prompts",
  // Pages get a proxy of their own. Whatever else Chromium would call gets this one, whose name has no address.
  "--proxy-server=http://nowhere.invalid",
  "--proxy-bypass-list=<-loopback>",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--no-pings",
  "--disable-features=MediaRouter,OptimizationHints,AutofillServerCommunication,Translate,BackForwardCache",
  // UDP would go around a proxy. The headless shell and the full browser each know one of the WebRTC flags.
  "--disable-quic",
  "--force-webrtc-ip-handling-policy=disable_non_proxied_udp",
  "--webrtc-ip-handling-policy=disable_non_proxied_udp",
];

/** With no sandbox, a process for each site protects little, costs memory, and hides frames from snapshots. */
const UNSANDBOXED = ["--no-sandbox", "--disable-site-isolation-trials"];

/** It waits on a pipe that only the agent holds, so it also acts when the agent is killed. */
const CLEAN_UP = 'read -r _; kill -s KILL -- "-$1"; rm -rf -- "$2" || { sleep 1; rm -rf -- "$2"; }';

export function findChromium(): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter).filter((folder) => folder.startsWith("/"));
  return PROGRAMS.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/** Starts Chromium on a temporary profile. It and all its children end with `life`, which it aborts if it ends first. */
export function launchChromium(isIsolated: boolean, life: AbortController): Cdp {
  const program = findChromium();
  if (!program) throw new Error("This runner has no Chromium.");
  life.signal.throwIfAborted();
  const profile = mkdtempSync(join(tmpdir(), "rockpool-browser-"));
  // Chromium's own sandbox needs rights that an isolated runner lacks, and refuses to run as root.
  const sandbox = isIsolated || process.getuid?.() === 0 ? UNSANDBOXED : [];
  const { PATH } = process.env;
  const child = spawn(program, [...FLAGS, ...sandbox, `--user-data-dir=${profile}`], {
    cwd: profile,
    detached: true,
    env: { PATH, HOME: profile, TMPDIR: profile },
    stdio: ["ignore", "ignore", "pipe", "pipe", "pipe"],
  });
  child.on("error", (error) => life.abort(new Error(`Chromium could not start: ${error.message}.`)));
  const cdp = new Cdp(child.stdio[3] as Writable, child.stdio[4] as Readable);
  life.signal.addEventListener("abort", () => cdp.end(life.signal.reason));
  if (child.pid === undefined) {
    rmSync(profile, { recursive: true, force: true });
    return cdp;
  }

  const janitor = spawn("/bin/sh", ["-c", CLEAN_UP, "rockpool-watchdog", String(child.pid), profile], {
    detached: true,
    env: { PATH },
    stdio: ["pipe", "ignore", "ignore"],
  });
  janitor.on("error", () => child.kill("SIGKILL"));
  life.signal.addEventListener("abort", () => janitor.stdin.destroy());

  let said = "";
  child.stderr?.setEncoding("utf8").on("data", (text: string) => {
    said = (said + text).slice(-STDERR_UNITS);
  });
  child.once("exit", (code, signal) => {
    const how = signal === "SIGKILL" || code === 137 ? "was killed, perhaps for lack of memory" : "stopped";
    life.abort(new Error(`Chromium ${how}. ${said}`.trim()));
  });
  return cdp;
}
