// Installs the real runtimes that tests run. Those tests have no network, so this is done beforehand.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { openclaw } from "../src/backends/shipped/openclaw.ts";
import { ROOT, say } from "./checkout.mjs";

/** The image's tag is the npm package's version. */
const VERSION = openclaw.definition.image?.split(":")[1];

/** It exists only once the install is complete. */
export const OPENCLAW_FOLDER = join(ROOT, ".cache", `openclaw-${VERSION}`);

function installOpenClaw(): void {
  say(`Installing OpenClaw ${VERSION}, about 650 MB…`);
  const cwd = `${OPENCLAW_FOLDER}.new`;
  rmSync(cwd, { recursive: true, force: true });
  mkdirSync(cwd, { recursive: true });
  writeFileSync(join(cwd, "package.json"), JSON.stringify({ dependencies: { openclaw: VERSION } }));
  execFileSync("npm", ["install", "--ignore-scripts", "--no-audit", "--no-fund"], { cwd, stdio: "inherit" });
  // Of all the install scripts only this one is needed. It gets a home of its own, so that it leaves yours alone.
  execFileSync(process.execPath, ["scripts/postinstall-bundled-plugins.mjs"], {
    cwd: join(cwd, "node_modules", "openclaw"),
    env: { PATH: process.env.PATH, HOME: cwd },
    stdio: "inherit",
  });
  renameSync(cwd, OPENCLAW_FOLDER);
}

if (import.meta.main && !existsSync(OPENCLAW_FOLDER)) installOpenClaw();
