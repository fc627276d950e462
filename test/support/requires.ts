import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { beforeEach } from "vitest";

/**
 * Gives `found`, and guards the tests of the enclosing suite: without it they are skipped with the reason
 * on a laptop, and fail in CI.
 */
export function requires<Found>(found: Found | undefined, reason: string): Found {
  beforeEach(({ skip }) => {
    if (found) return;
    if (process.env.CI) throw new Error(reason);
    skip(reason);
  });
  return found as Found;
}

export function findProgram(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find((path) => existsSync(path));
}
