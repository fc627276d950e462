import type * as z from "zod";
import { readTextFile } from "../state/files.ts";

/** A small JSON file that an adapter can do without. Undefined if it is absent or damaged. */
export function readNote<Note>(path: string, schema: z.ZodType<Note>): Note | undefined {
  try {
    return schema.parse(JSON.parse(readTextFile(path) ?? ""));
  } catch {
    return undefined;
  }
}
