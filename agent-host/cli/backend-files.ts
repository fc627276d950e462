import { lstatSync, readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import type { InputOf } from "../../src/api/routes.ts";
import { RelativePath } from "../../src/backends/fields.ts";
import { messageOf } from "../../src/errors.ts";
import { LIMITS } from "../../src/limits.ts";
import { decodeText } from "../../src/text/bytes.ts";
import { readFileArgument } from "./input.ts";
import { note } from "./output.ts";

export type Entry = InputOf<"POST /api/backends", "body">;

const CLUTTER = /^(\.git|\.DS_Store|Thumbs\.db|desktop\.ini)$/;

/** Links are left out, so that a checkout cannot send the control plane a file from elsewhere. */
function* filesUnder(folder: string): Generator<string> {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (CLUTTER.test(entry.name)) continue;
    if (entry.isDirectory()) yield* filesUnder(path);
    else if (entry.isFile()) yield path;
    else note(`Left out ${path}, which is not a plain file.`);
  }
}

function readSeeds(folder: string): Record<string, string> {
  let bytes = 0;
  const seeds = Array.from(filesUnder(folder), (path) => {
    bytes += statSync(path).size;
    if (bytes > LIMITS.backendBytes)
      throw new Error(
        `${folder} holds more than a backend's ${LIMITS.backendBytes / 1024} kB. Remove some files.`,
      );
    const text = decodeText(readFileSync(path));
    if (text === null || text.includes("\0"))
      throw new Error(`${path} is not UTF-8 text. Save it as UTF-8, or remove it.`);
    return [relative(folder, path).replaceAll(sep, "/"), text];
  });
  return Object.fromEntries(seeds);
}

/** agent-stack keeps an entry's files in seeds/<seed_subdir>/, beside its backends.json. */
function withSeeds(entry: Entry, file: string): Entry {
  const { data: subdir } = RelativePath.safeParse(entry.seed_subdir);
  if (!subdir || entry.seed_files || file === "-") return entry;
  const folder = join(dirname(file), "seeds", subdir);
  if (!lstatSync(folder, { throwIfNoEntry: false })?.isDirectory()) return entry;
  const seed_files = readSeeds(folder);
  note(`Read ${Object.keys(seed_files).length} seed file(s) from ${folder}.`);
  return { ...entry, seed_files };
}

function parseJson(text: string, file: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`${file} is not valid JSON: ${messageOf(error)}`);
  }
}

/** One definition, or a list of them. The control plane checks the fields, and names a bad one. */
export async function readEntries(file: string): Promise<{ entries: Entry[]; isList: boolean }> {
  const json = parseJson(await readFileArgument(file), file);
  const entries: unknown[] = Array.isArray(json) ? json : [json];
  if (
    entries.length === 0 ||
    entries.some((entry) => !entry || typeof entry !== "object" || Array.isArray(entry))
  )
    throw new Error(`${file} must hold a backend's definition, or a list of them.`);
  return { entries: entries.map((entry) => withSeeds(entry as Entry, file)), isList: Array.isArray(json) };
}
