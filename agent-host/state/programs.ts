import { createHash } from "node:crypto";
import { chmodSync, existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";

/** The build puts these in: each program's name, and its bundle in gzip and base64. */
declare const PACKED_PROGRAMS: Record<string, string>;

/** Where an isolated runner sees the programs. */
export const PROGRAMS_INSIDE = "/rockpool";

export function programPath(folder: string, name: string): string {
  return join(folder, `${name}.mjs`);
}

export function hasProgram(name: string): boolean {
  return Object.hasOwn(PACKED_PROGRAMS, name);
}

let version: string | undefined;

export function programsVersion(): string {
  version ??= Object.values(PACKED_PROGRAMS)
    .reduce((hash, packed) => hash.update(packed), createHash("sha256"))
    .digest("hex")
    .slice(0, 16);
  return version;
}

/** Writes out the programs that run inside runners, and gives their folder. */
export function unpackPrograms(home: string): string {
  const folder = join(home, "programs", programsVersion());
  if (existsSync(folder)) return folder;

  rmSync(join(home, "programs"), { recursive: true, force: true });
  const unfinished = `${folder}.new`;
  mkdirSync(unfinished, { recursive: true });
  for (const [name, packed] of Object.entries(PACKED_PROGRAMS)) {
    writeFileSync(programPath(unfinished, name), gunzipSync(Buffer.from(packed, "base64")), { flush: true });
    // A runner's user is not the daemon's, whatever the umask says.
    chmodSync(programPath(unfinished, name), 0o644);
  }
  chmodSync(unfinished, 0o755);
  renameSync(unfinished, folder);
  return folder;
}
