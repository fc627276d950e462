import { readFileSync, renameSync } from "node:fs";
import { basename, join } from "node:path";
import * as z from "zod";
import { decodeText } from "../../../src/text/bytes.ts";
import { checkVersion, hasCode, writeStateFile } from "../../state/files.ts";

// All of this is synchronous, and a home has one runner, so turns that run side by side lose none of each other's changes.

const MOST_MEMORIES = 2_000;
const MOST_UNITS = 1_000_000;

const Memory = z.object({
  key: z.string(),
  content: z.string(),
  updated_at: z
    .number()
    .min(0)
    .max(2 ** 37),
});
export type Memory = z.infer<typeof Memory>;

const MemoryFile = z.object({ version: z.literal(1), memories: z.array(Memory) });

const pathIn = (home: string): string => join(home, "memory.json");

function readJson(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(decodeText(bytes) ?? "");
  } catch {
    return undefined;
  }
}

/** The oldest first. A damaged file is kept under another name, and `warning` says so. */
export function readMemories(home: string): { memories: Memory[]; warning?: string } {
  const path = pathIn(home);
  let content: unknown;
  try {
    content = readJson(readFileSync(path));
  } catch (error) {
    if (hasCode(error, "ENOENT")) return { memories: [] };
    throw error;
  }
  checkVersion("~/memory.json", content);
  const { data } = MemoryFile.safeParse(content);
  if (data) return { memories: data.memories };
  const aside = `${path}.damaged-${Date.now()}`;
  renameSync(path, aside);
  const warning = `The memory file was damaged, so memory starts empty. It is kept as ~/${basename(aside)}. Tell the user.`;
  return { memories: [], warning };
}

const unitsOf = (memories: Memory[]): number =>
  memories.reduce((sum, { key, content }) => sum + key.length + content.length, 0);

/** A change that shrinks the memory is always taken, so that one that was filled by hand can be emptied. */
export function writeMemories(home: string, memories: Memory[], before: Memory[]): void {
  const isOver = (measure: (list: Memory[]) => number, most: number): boolean =>
    measure(memories) > Math.max(most, measure(before));
  if (isOver(({ length }) => length, MOST_MEMORIES) || isOver(unitsOf, MOST_UNITS))
    throw new Error(
      `Memory is full: it holds ${MOST_MEMORIES} keys and ${MOST_UNITS} characters. Forget something first, by storing empty content under its key.`,
    );
  writeStateFile(pathIn(home), { version: 1, memories });
}
