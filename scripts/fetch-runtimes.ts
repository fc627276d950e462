// Installs the real runtimes that tests run. Those tests have no network, so this is done beforehand.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CLAUDE_SDK_VERSION } from "../src/backends/dockerfiles.ts";
import { openclaw } from "../src/backends/shipped/openclaw.ts";
import { ROOT, say } from "./checkout.mjs";

/** The image's tag is the npm package's version. */
const OPENCLAW_VERSION = openclaw.definition.image?.split(":")[1];

// Each exists only once its install is complete.
export const OPENCLAW_FOLDER = join(ROOT, ".cache", `openclaw-${OPENCLAW_VERSION}`);
export const CLAUDE_SDK_CACHE = join(ROOT, ".cache", `claude-agent-sdk-${CLAUDE_SDK_VERSION}`);

function install(
  folder: string,
  [name, ...flags]: [string, ...string[]],
  finish?: (cwd: string) => void,
): void {
  if (existsSync(folder)) return;
  say(`Installing ${name}…`);
  const cwd = `${folder}.new`;
  rmSync(cwd, { recursive: true, force: true });
  mkdirSync(cwd, { recursive: true });
  writeFileSync(join(cwd, "package.json"), "{}");
  const options = ["--ignore-scripts", "--no-audit", "--no-fund"];
  execFileSync("npm", ["install", ...options, ...flags, name], { cwd, stdio: "inherit" });
  finish?.(cwd);
  renameSync(cwd, folder);
}

/** Of all the install scripts only this one is needed. It gets a home of its own, so that it leaves yours alone. */
function finishOpenClaw(cwd: string): void {
  execFileSync(process.execPath, ["scripts/postinstall-bundled-plugins.mjs"], {
    cwd: join(cwd, "node_modules", "openclaw"),
    env: { PATH: process.env.PATH, HOME: cwd },
    stdio: "inherit",
  });
}

if (import.meta.main) {
  // Its bundle runs without its peers, which are a hundred packages.
  install(CLAUDE_SDK_CACHE, [`@anthropic-ai/claude-agent-sdk@${CLAUDE_SDK_VERSION}`, "--legacy-peer-deps"]);
  install(OPENCLAW_FOLDER, [`openclaw@${OPENCLAW_VERSION}`], finishOpenClaw);
}
