import { lstat, realpath } from "node:fs/promises";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { hasCode } from "../state/files.ts";

/** Follows the links of the part of a path that exists. A link to nothing is refused, since a write would follow it. */
async function followLinks(path: string): Promise<string> {
  try {
    return await realpath(path);
  } catch (error) {
    const isBrokenLink = await lstat(path).then(
      () => true,
      () => false,
    );
    if (!hasCode(error, "ENOENT") || isBrokenLink) throw error;
    return join(await followLinks(dirname(path)), basename(path));
  }
}

function isInside(folder: string, path: string): boolean {
  const inner = relative(folder, path);
  return inner !== ".." && !inner.startsWith(`..${sep}`) && !isAbsolute(inner);
}

/** The one folder that the agent's file tools may touch. */
export class Workspace {
  readonly #folder: string;

  constructor(folder: string) {
    this.#folder = folder;
  }

  /** The real path behind a model's path, with no link left in it. Throws if that is outside the workspace. */
  async locate(path: string): Promise<string> {
    if (path.includes("\0")) throw new Error("A path cannot hold NUL.");
    const root = await realpath(this.#folder);
    const named = resolve(root, path);
    // Checked before the disk is asked too, so that an error cannot reveal what exists outside.
    const real = isInside(root, named) ? await followLinks(named) : named;
    if (!isInside(root, real))
      throw new Error("That path is outside the workspace. Use a path relative to it.");
    return real;
  }
}
