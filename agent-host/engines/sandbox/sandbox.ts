import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { once } from "node:events";
import { dirname } from "node:path";
import type { Writable } from "node:stream";
import { gatewayPortFor, RELAY_VARIABLE, type RelaySettings } from "../../relay/contract.ts";
import { Tunnel } from "../../relay/tunnel.ts";
import { PROGRAMS_INSIDE, programPath } from "../../state/programs.ts";
import { runCommand } from "../command.ts";
import type { Container, Ending, Engine, EngineOptions, Launch } from "../engine.ts";
import { describeExit } from "../exit-status.ts";
import { childEnded, commandOf, STOP_GRACE_MS, sendSignal } from "../host-process.ts";
import { placeInside } from "../inside.ts";
import { ETC_FILES, etcFiles, fileArguments, isolationArguments, isRoot, NOBODY } from "./arguments.ts";
import { Cgroup, type Limits } from "./cgroup.ts";
import { descendantsOf } from "./process-tree.ts";
import { impliedMounts, NODE_INSIDE, objection } from "./view.ts";
import { watchLimits } from "./watch.ts";

const PATH = [dirname(NODE_INSIDE), "/usr/local/bin", "/usr/bin", "/bin"].join(":");
const AT_LOW_PRIORITY = ["nice", "-n", "10"];
const PAUSE_PASSES = 20;
/** Joins each cgroup named before `--`, then becomes the rest, so that nothing runs outside the limits. */
const JOIN_THEN_RUN = 'while [ "$1" != -- ]; do echo $$ > "$1" || exit 126; shift; done; shift; exec "$@"';

async function problem(): Promise<string | undefined> {
  if (process.platform !== "linux") return "It needs Linux. Use Docker or Podman.";
  const trial = ["bwrap", ...isolationArguments(), "--size", "4096", "--tmpfs", "/tmp"];
  const node = ["--ro-bind", process.execPath, "/node", "/node", "--version"];
  const { code, stderr } = await runCommand([...trial, ...node], { env: { PATH: process.env.PATH } });
  if (code === 0) return undefined;
  if (stderr.includes("(ENOENT)")) return "bubblewrap is not installed. Install the package `bubblewrap`.";
  return `bubblewrap cannot make a sandbox (${stderr.trim()}). It needs version 0.7 or later, and user namespaces.`;
}

/** A process that forked during a pass is caught by the next. */
function signalTree(root: number, signal: NodeJS.Signals): void {
  const reached = new Set<number>();
  for (let pass = 0, before = -1; pass < PAUSE_PASSES && reached.size > before; pass++) {
    before = reached.size;
    for (const pid of descendantsOf(root).filter((each) => !reached.has(each))) {
      sendSignal(pid, signal);
      reached.add(pid);
    }
  }
}

function supervise(
  child: ChildProcessWithoutNullStreams,
  limits: Limits,
  cgroup: Cgroup | undefined,
): Pick<Container, "ended" | "setPaused" | "stop"> {
  const pid = child.pid as number;
  let excess: Ending | undefined;
  let hasExited = false;
  let endWatch: (() => void) | undefined;
  const signal = (name: NodeJS.Signals): void => void (hasExited || signalTree(pid, name));
  const kill = (): void => {
    signal("SIGKILL");
    child.kill("SIGKILL");
  };
  const setPaused = async (isPaused: boolean): Promise<void> => {
    signal(isPaused ? "SIGSTOP" : "SIGCONT");
    if (isPaused) endWatch?.();
    else watch();
  };
  const watch = (): void => {
    endWatch?.();
    if (cgroup || hasExited) return;
    endWatch = watchLimits(pid, limits, (ending) => {
      excess = ending;
      kill();
    });
  };
  watch();

  const ended = childEnded(child, () => {
    hasExited = true;
    endWatch?.();
  }).then(async ({ code }) => {
    const isOutOfMemory = cgroup?.ranOutOfMemory;
    await cgroup?.remove();
    return excess ?? { how: describeExit(code ?? 137), isOutOfMemory };
  });
  return {
    ended,
    setPaused,
    async stop() {
      signal("SIGTERM");
      signal("SIGCONT");
      const insist = setTimeout(kill, STOP_GRACE_MS);
      await ended;
      clearTimeout(insist);
    },
  };
}

async function start(launch: Launch, programs: string, cgroupName: string): Promise<Container> {
  const { backend, home, memoryMb } = launch;
  const place = { ...placeInside(backend), node: NODE_INSIDE, path: PATH };
  await home.giveToProcess(isRoot() ? NOBODY : undefined);
  const invocation = await launch.prepare(place);
  const settings: RelaySettings = {
    gatewayPort: gatewayPortFor(place.port),
    runner: {
      command: commandOf(invocation),
      env: invocation.env,
      cwd: backend.mount_target,
      becomes: isRoot() ? NOBODY : undefined,
    },
  };
  const bwrap = ["bwrap", ...isolationArguments(), ...fileArguments(launch, programs)];
  const relay = [NODE_INSIDE, programPath(PROGRAMS_INSIDE, "relay")];

  const limits = { memoryMb, cpus: backend.cpus, processes: backend.max_processes };
  const cgroup = Cgroup.create(cgroupName, limits);
  const child = spawn(
    "/bin/sh",
    [
      "-c",
      JOIN_THEN_RUN,
      "sandbox",
      ...(cgroup?.entrances ?? []),
      "--",
      ...(cgroup ? [] : AT_LOW_PRIORITY),
      ...bwrap,
      ...relay,
    ],
    {
      env: { PATH: process.env.PATH, [RELAY_VARIABLE]: JSON.stringify(settings) },
      detached: true,
      stdio: Array(3 + Object.keys(ETC_FILES).length).fill("pipe"),
    },
  ) as ChildProcessWithoutNullStreams;
  if (child.pid === undefined) {
    const [error] = await once(child, "error");
    await cgroup?.remove();
    throw error;
  }
  for (const [name, text] of Object.entries(etcFiles(place.home)))
    (child.stdio.at(ETC_FILES[name as keyof typeof ETC_FILES]) as Writable).on("error", () => {}).end(text);

  launch.onOutput(child.stderr);
  const tunnel = new Tunnel(child.stdout, child.stdin, launch.onConnection);
  return {
    name: `sandbox ${child.pid}`,
    place,
    dial: (port) => tunnel.dial(port),
    exec: (command) => tunnel.exec(command),
    ...supervise(child, limits, cgroup),
  };
}

/** Runs a command of the host's under bubblewrap, with a file system, network and process table of its own. */
export function sandboxEngine({ hostTag, programs }: EngineOptions): Engine {
  const prefix = `rockpool-${hostTag}-`;
  let starts = 0;
  let isTidy = false;
  const cgroupName = (): string => `${prefix}${process.pid}-${starts++}`;
  return {
    name: "sandbox",
    problem,
    objection,
    impliedMounts,
    async caveats() {
      const trial = Cgroup.create(cgroupName(), { memoryMb: 64, cpus: 1, processes: 16 });
      await trial?.remove();
      return trial
        ? []
        : [
            "This process may not make cgroups, so memory and processes are checked twice a second, and CPU has only a low priority. The systemd unit of the install script allows them.",
          ];
    },
    launch(launch) {
      if (!isTidy) Cgroup.removeStale(prefix);
      isTidy = true;
      return start(launch, programs, cgroupName());
    },
  };
}
