import { existsSync } from "node:fs";
import { join } from "node:path";
import { exitWith, ROOT } from "../checkout.mjs";

/**
 * The path of a file in `dist/`. An install from git has none if npm was told to run no scripts.
 * @param {string} name
 */
export function built(name) {
  const path = join(ROOT, "dist", name);
  if (!existsSync(path))
    exitWith("Rockpool was not built. Install it from git without --ignore-scripts, or from `npm pack`.");
  return path;
}
