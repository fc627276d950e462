import type { ChildProcess } from "node:child_process";
import { subscribe } from "node:diagnostics_channel";
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { killWithParent } from "../../agent-host/engines/watchdog.ts";
import { ENGINE_NAMES, type EngineName } from "../../src/hosts/fit.ts";
import { ALL_TARGETS, build } from "../build.ts";
import { ROOT, say } from "../checkout.mjs";
import { reloadOnChange } from "./reload.ts";
import { startStack } from "./stack.ts";

const DEFAULT_PORT = "8787";

function readPort(): number {
  const port = process.env.PORT?.trim() || DEFAULT_PORT;
  if (!/^\d+$/.test(port) || Number(port) > 65_535)
    throw new Error(`PORT must be a number up to 65535, not "${port}".`);
  return Number(port);
}

function readEngines(): EngineName[] | undefined {
  const typed = process.env.ROCKPOOL_ENGINE?.trim();
  const engine = ENGINE_NAMES.find((name) => name === typed);
  if (typed && !engine)
    throw new Error(`ROCKPOOL_ENGINE must be one of ${ENGINE_NAMES.join(", ")}, not "${typed}".`);
  return engine && [engine];
}

/** An orphaned workerd would go on writing to the data folder. Miniflare does not give out its process. */
function guardWorkerd(): void {
  subscribe("child_process", (message) => {
    const child = (message as { process: ChildProcess }).process;
    child.once("spawn", () => child.spawnfile.includes("workerd") && killWithParent(child, "process"));
  });
}

export async function start(args: string[], { reload }: { reload: boolean }): Promise<void> {
  const { values } = parseArgs({ args, options: { "no-host": { type: "boolean" } } });
  const port = readPort();
  const engines = readEngines();
  const { ROCKPOOL_DATA, INIT_CWD = ".", HOST_AWAY_SECONDS, HOST_RECONNECT_SECONDS } = process.env;
  const dataFolder = ROCKPOOL_DATA ? resolve(INIT_CWD, ROCKPOOL_DATA) : join(ROOT, ".rockpool");
  const databaseUrl = process.env.DATABASE_URL?.trim() || undefined;
  const withHost = !values["no-host"];

  await build(ALL_TARGETS);
  guardWorkerd();
  if (!databaseUrl && !existsSync(join(dataFolder, "postgres"))) say("Creating the database (once)…");
  const settings = {
    ...(HOST_AWAY_SECONDS && { HOST_AWAY_SECONDS }),
    ...(HOST_RECONNECT_SECONDS && { HOST_RECONNECT_SECONDS }),
  };
  const stack = await startStack({
    port,
    dataFolder,
    databaseUrl,
    withHost,
    engines,
    withDemoModel: true,
    settings,
    log: say,
  });

  let isStopping = false;
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    // Miniflare's own handlers exit at once, before the host and the database have closed.
    process.removeAllListeners(signal);
    process.on(signal, () => {
      if (!isStopping) void stack.stop().finally(() => process.exit(0));
      isStopping = true;
    });
  }
  if (reload) reloadOnChange(stack);

  console.log(`\nRockpool is ready at ${stack.url}\n`);
  console.log(
    withHost
      ? "  This machine is the host of the first account that signs up."
      : "  There is no local host. Pair one on the Hosts page.",
  );
  console.log("  A scripted demo model answers until you set a model.");
  console.log(`  Data is in ${dataFolder}. Ctrl-C stops everything.\n`);
}
