// Plain JavaScript with no dependency, because it runs on Node 20 before anything is installed.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const ROOT = dirname(dirname(fileURLToPath(import.meta.url)));

/**
 * Progress goes to stderr, so that a command's own output can be piped.
 * @param {string} message
 */
export function say(message) {
  process.stderr.write(`${message}\n`);
}

/**
 * @param {unknown} problem
 * @returns {never}
 */
export function exitWith(problem) {
  say(problem instanceof Error ? problem.message : String(problem));
  process.exit(1);
}

/** What an outer `npm install -g` or `npm pack --dry-run` hands down, and that is not meant for an inner npm. */
const OUTER_SETTINGS = /^npm_config_(global|location|dry_run|json|allow_scripts|package_lock|omit)$/i;

/**
 * Runs the npm that started this process, if one did, and says whether it succeeded.
 * @param {string[]} args
 */
export function runNpm(args) {
  const { npm_node_execpath: node, npm_execpath: npm } = process.env;
  const [program = "npm", ...before] = node && npm?.endsWith("npm-cli.js") ? [node, npm] : [];
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !OUTER_SETTINGS.test(name)));
  const options = ["--no-audit", "--no-fund", "--loglevel=error"];
  return (
    spawnSync(program, [...before, ...args, ...options], { cwd: ROOT, env, stdio: ["ignore", 2, 2] })
      .status === 0
  );
}

/** @param {string} path */
export function readIfPresent(path) {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return undefined;
  }
}

/** @param {number} pid */
function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/**
 * Runs `work` while no other command is installing or building in this checkout.
 * @param {() => Promise<void> | void} work
 */
export async function withCheckout(work) {
  const lock = join(
    tmpdir(),
    `rockpool-${createHash("sha256").update(ROOT).digest("hex").slice(0, 16)}.lock`,
  );
  for (let waits = 0; ; waits++) {
    try {
      writeFileSync(lock, String(process.pid), { flag: "wx" });
      break;
    } catch (error) {
      if (/** @type {NodeJS.ErrnoException} */ (error).code !== "EEXIST") throw error;
    }
    const holder = Number(readIfPresent(lock));
    // An empty file is one that its holder is about to write, unless it stays empty.
    if (holder ? !isRunning(holder) : waits > 10) rmSync(lock, { force: true });
    if (waits === 20) say(`Waiting for another install or build in this folder (process ${holder})…`);
    await setTimeout(100);
  }
  try {
    await work();
  } finally {
    rmSync(lock, { force: true });
  }
}
