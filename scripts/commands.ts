import { delimiter, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { messageOf } from "../src/errors.ts";
import { ALL_TARGETS, build, HOST_BUNDLE } from "./build.ts";
import { ROOT, say } from "./checkout.mjs";

/** Runs a program in this process, so that signals and the terminal reach it directly. */
async function become(script: string, args: string[]): Promise<void> {
  process.argv = [process.execPath, script, ...args];
  await import(pathToFileURL(script).href);
}

const COMMANDS: Record<string, (args: string[]) => Promise<void>> = {
  build: () => build(ALL_TARGETS),
  start: async (args) => (await import("./local/start.ts")).start(args, { reload: false }),
  dev: async (args) => (await import("./local/start.ts")).start(args, { reload: true }),
  async test(args) {
    await build(ALL_TARGETS);
    await become(join(ROOT, "node_modules", "vitest", "vitest.mjs"), ["run", ...args]);
  },
  async rockpool(args) {
    await build(["host"]);
    // npm runs a script from the package's root, but paths mean what they meant where the command was typed.
    process.chdir(process.env.INIT_CWD ?? ".");
    await become(HOST_BUNDLE, args);
  },
};

process.env.PATH = [dirname(process.execPath), process.env.PATH].join(delimiter);
const [name = "", ...args] = process.argv.slice(2);
try {
  const command = COMMANDS[name];
  if (!command) throw new Error(`Choose one of: ${Object.keys(COMMANDS).join(", ")}.`);
  await command(args);
} catch (error) {
  say(messageOf(error));
  process.exit(1);
}
