// The entry of the npm scripts. It installs what is missing, then hands over to a Node that the tools accept.
import { spawn, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { constants } from "node:os";
import { join } from "node:path";
import { ROOT, readIfPresent, say, withCheckout } from "./checkout.mjs";

const STAMP = join(ROOT, "node_modules", ".rockpool-installed");
const PACKAGED_NODE = join(ROOT, "node_modules", "node", "bin", "node");

/** True if someone ran `npm ci` or `npm install` on this lockfile themselves. @param {string} lockfile */
function matchesInstalled(lockfile) {
  const installed = JSON.parse(
    readIfPresent(join(ROOT, "node_modules", ".package-lock.json")) ?? "{}",
  ).packages;
  /** @type {[string, { version: string, optional?: boolean }][]} */
  const wanted = Object.entries(JSON.parse(lockfile).packages);
  return wanted.every(
    ([path, { version, optional }]) => !path || optional || installed?.[path]?.version === version,
  );
}

function install() {
  const lockfile = readFileSync(join(ROOT, "package-lock.json"), "utf8");
  const hash = createHash("sha256").update(lockfile).digest("hex");
  if (readIfPresent(STAMP) === hash) return;
  if (!matchesInstalled(lockfile)) {
    say("Installing dependencies (about a minute, once)…");
    const { npm_node_execpath: node, npm_execpath: npm } = process.env;
    const command = ["ci", "--include=dev", "--no-audit", "--no-fund", "--loglevel=error"];
    const { status } = spawnSync(node && npm ? node : "npm", node && npm ? [npm, ...command] : command, {
      cwd: ROOT,
      stdio: ["ignore", 2, 2],
    });
    if (status !== 0) throw new Error("`npm ci` failed. Fix what it reports, then run this command again.");
  }
  writeFileSync(STAMP, hash);
}

/** @param {string} node */
function runOn(node) {
  const child = spawn(node, [join(ROOT, "scripts", "commands.ts"), ...process.argv.slice(2)], {
    stdio: "inherit",
  });
  for (const signal of /** @type {const} */ (["SIGINT", "SIGTERM", "SIGHUP"]))
    process.on(signal, () => child.kill(signal));
  child.on("error", () => {
    say("The packaged Node is missing, which happens when npm skips install scripts. Run `npm rebuild`.");
    process.exit(1);
  });
  child.on("exit", (code, signal) => process.exit(code ?? 128 + constants.signals[signal ?? "SIGTERM"]));
}

try {
  await withCheckout(install);
} catch (error) {
  say(error instanceof Error ? error.message : String(error));
  process.exit(1);
}
if (Number.parseInt(process.versions.node, 10) >= 24) await import("./commands.ts");
else runOn(PACKAGED_NODE);
