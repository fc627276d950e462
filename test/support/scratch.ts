import { mkdtempSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { inject } from "vitest";

/** A new empty folder, removed when the run ends. Its name has a space, as users' folders do. */
export function scratchFolder(label: string): string {
  return mkdtempSync(join(inject("scratch"), `${label} `));
}

/** The paths of the files under `folder` that hold `text`, as UTF-8. */
export function filesHolding(folder: string, text: string): string[] {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .filter((path) => {
      try {
        return readFileSync(path).includes(text);
      } catch (error) {
        if (error.code === "ENOENT") return false;
        throw error;
      }
    });
}
