import { spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { RockpoolError } from "../../src/errors.ts";
import { delay } from "../../src/time.ts";
import type { Container, Engine, Launch } from "./engine.ts";
import { killWithParent } from "./watchdog.ts";

const LOG_UNITS = 4_000;
const LOG_LINES = 20;
const STOP_GRACE_MS = 3_000;
const LOG_DRAIN_MS = 250;
const PATH = [dirname(process.execPath), "/usr/local/bin", "/usr/bin", "/bin"].join(":");

/** A starting runner has not bound its port yet, so the system could offer it twice. */
const promisedPorts = new Set<number>();

async function reservePort(): Promise<number> {
  for (;;) {
    const probe = createServer().listen(0, "127.0.0.1");
    await once(probe, "listening");
    const { port } = probe.address() as AddressInfo;
    await once(probe.close(), "close");
    if (promisedPorts.has(port)) continue;
    promisedPorts.add(port);
    return port;
  }
}

function signalGroup(leader: number, signal: NodeJS.Signals): void {
  try {
    process.kill(-leader, signal);
  } catch {
    // Every member has ended.
  }
}

async function launch({ home, describe }: Launch): Promise<Container> {
  const port = await reservePort();
  const builtinAgent = fileURLToPath(new URL("builtin-agent.mjs", import.meta.url));
  const { command, env } = describe({ home, port, path: PATH, node: process.execPath, builtinAgent });
  const [program = "", ...args] = command;
  const child = spawn(program, args, { cwd: home, env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
  const { pid } = child;
  if (pid === undefined) {
    const [{ code }] = (await once(child, "error")) as [NodeJS.ErrnoException];
    promisedPorts.delete(port);
    throw new RockpoolError(
      "runner_failed",
      `The host could not run "${program}" (${code}). Give its full path in the backend's \`cmd\`.`,
    );
  }

  killWithParent(child, "group");
  let log = "";
  for (const output of [child.stdout, child.stderr]) {
    output.setEncoding("utf8").on("data", (text: string) => {
      log = (log + text).slice(-LOG_UNITS);
    });
  }
  const drained = new AbortController();
  child.once("close", () => drained.abort());
  const ended = once(child, "exit").then(async ([code, signal]) => {
    signalGroup(pid, "SIGKILL");
    // A process that left the group may hold the pipes open for ever.
    await delay(LOG_DRAIN_MS, drained.signal);
    child.stdout.destroy();
    child.stderr.destroy();
    promisedPorts.delete(port);
    return signal ? `was killed by ${signal}` : `exited with code ${code}`;
  });

  return {
    name: `process ${pid}`,
    url: `http://127.0.0.1:${port}`,
    ended,
    log: () => log.trimEnd().split("\n").slice(-LOG_LINES).join("\n"),
    async stop() {
      if (child.exitCode === null && child.signalCode === null) signalGroup(pid, "SIGTERM");
      const insist = setTimeout(() => signalGroup(pid, "SIGKILL"), STOP_GRACE_MS);
      await ended;
      clearTimeout(insist);
    },
  };
}

/** Runs a backend as a process group of the daemon's own user, with no isolation. */
export const processEngine: Engine = { canRun: (backend) => !backend.image, launch };
