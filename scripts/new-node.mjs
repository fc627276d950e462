// Plain JavaScript with no dependency, because it runs on Node 20. It finds a Node that the local stack accepts.
import { spawn, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { constants, homedir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT, runNpm, say } from "./checkout.mjs";

export const IS_NEW_NODE = Number.parseInt(process.versions.node, 10) >= 24;

/** @type {string} */
const VERSION = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).devDependencies.node;
const PLATFORM = `${process.platform}-${process.arch}`;
/** The package that holds the binary. Unlike `node`, it needs no install script. */
const BINARY_PACKAGE = `${PLATFORM === "darwin-arm64" ? "node-bin" : "node"}-${PLATFORM}@${VERSION}`;

const CHECKOUT_NODE_FOLDER = join(ROOT, "node_modules", "node", "bin");
export const PACKAGE_NODE_FOLDER = join(ROOT, "dist", "node");

/** @param {string} folder */
export function fetchNode(folder) {
  say(`Fetching Node ${VERSION} for the local stack (once)…`);
  mkdirSync(folder, { recursive: true });
  const unfinished = mkdtempSync(join(folder, "new-"));
  try {
    const isFetched =
      runNpm(["pack", BINARY_PACKAGE, "--pack-destination", unfinished]) &&
      spawnSync("tar", ["-xf", ...readdirSync(unfinished), "package/bin/node"], { cwd: unfinished })
        .status === 0;
    if (!isFetched)
      throw new Error(`Could not fetch ${BINARY_PACKAGE} with npm. Try again, or use Node 24 or later.`);
    renameSync(join(unfinished, "package", "bin", "node"), join(folder, "node"));
  } finally {
    rmSync(unfinished, { recursive: true, force: true });
  }
}

/** Where npm skipped install scripts there is none yet, and the package's folder may be read-only. */
function findNode() {
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "rockpool", BINARY_PACKAGE);
  const folder = [CHECKOUT_NODE_FOLDER, PACKAGE_NODE_FOLDER, cache].find((each) =>
    existsSync(join(each, "node")),
  );
  if (!folder) fetchNode(cache);
  return join(folder ?? cache, "node");
}

/**
 * Runs a program with this process's arguments: here if this Node will do, and else as a child that gets its signals.
 * @param {string} program
 */
export async function runOnNewNode(program) {
  if (IS_NEW_NODE) return void (await import(pathToFileURL(program).href));
  const node = findNode();
  const child = spawn(node, [program, ...process.argv.slice(2)], { stdio: "inherit" });
  for (const signal of /** @type {const} */ (["SIGINT", "SIGTERM", "SIGHUP"]))
    process.on(signal, () => child.kill(signal));
  child.on("error", ({ message }) => {
    say(`${node} does not run here (${message}). Use Node 24 or later.`);
    process.exit(1);
  });
  child.on("exit", (code, signal) => process.exit(code ?? 128 + constants.signals[signal ?? "SIGTERM"]));
}
