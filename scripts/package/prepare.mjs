// npm runs this before it packs a folder or a git URL, but also after every plain install in a checkout.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { ROOT } from "../checkout.mjs";

/**
 * For `npm install -g <git URL>`, npm runs an install in its clone that inherits `-g`, and so links the clone where
 * the package is about to go. Left there, the package would be unpacked into the clone and deleted with it.
 * That install also moves aside whatever is being unpacked there, which is why `package.json` bundles one small
 * dependency: npm then unpacks the others only after this package.
 */
function unlinkClone() {
  const place = join(process.env.npm_config_global_prefix ?? "/", "lib", "node_modules", "rockpool");
  if (!basename(ROOT).startsWith("git-clone") || !existsSync(place) || realpathSync(place) !== ROOT) return;
  unlinkSync(place);
  mkdirSync(place);
}

// npm sets this only when it treats the folder as a package.
const { npm_package_resolved: resolved, ...env } = process.env;
if (resolved) {
  // The install in the clone still needs its link.
  if (!env._PACOTE_NO_PREPARE_) unlinkClone();
  const launch = [join(ROOT, "scripts", "launch.mjs"), "package"];
  process.exitCode = spawnSync(process.execPath, launch, { env, stdio: ["ignore", 2, 2] }).status ?? 1;
}
