// npm runs this before it packs a folder or a git URL, but also after every plain install in a checkout.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { ROOT } from "../checkout.mjs";

// npm sets this only when it treats the folder as a package.
const { npm_package_resolved: resolved, ...env } = process.env;
if (resolved) {
  const launch = [join(ROOT, "scripts", "launch.mjs"), "package"];
  process.exitCode = spawnSync(process.execPath, launch, { env, stdio: ["ignore", 2, 2] }).status ?? 1;
}
