import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import * as z from "zod";
import { decodeText } from "../../src/text/bytes.ts";

/** Where this machine keeps its key, policy, journal, agents' homes and CLI sign-in. */
export function rockpoolHome(): string {
  return resolve(process.env.ROCKPOOL_HOME || join(homedir(), ".rockpool"));
}

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as NodeJS.ErrnoException | null)?.code ?? "");
}

/** Undefined if there is no such file. */
export function readTextFile(path: string): string | undefined {
  try {
    const text = decodeText(readFileSync(path));
    if (text === null) throw new Error(`${path} is not UTF-8 text. Save it as UTF-8.`);
    return text;
  } catch (error) {
    if (hasCode(error, "ENOENT")) return undefined;
    throw error;
  }
}

/** Readable by its owner alone. A reader sees the old content or the new, never a part. */
export function writePrivateFile(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  const unfinished = `${path}.${process.pid}.new`;
  writeFileSync(unfinished, text, { mode: 0o600, flush: true });
  renameSync(unfinished, path);
}

/** Refuses a file that a later release wrote, rather than misread or overwrite it. */
export function checkVersion(path: string, content: unknown): void {
  const version = (content as { version?: unknown } | null)?.version;
  if (typeof version === "number" && version > 1) {
    throw new Error(`${path} has format version ${version}, from a newer release. Upgrade Rockpool.`);
  }
}

/** Reads a JSON file that Rockpool wrote. Errors never quote it, since it may hold a secret. */
export function readStateFile<Schema extends z.ZodType>(
  path: string,
  schema: Schema,
): z.output<Schema> | undefined {
  const text = readTextFile(path);
  if (text === undefined) return undefined;
  const damaged = (fault: string): Error =>
    new Error(`${path} is damaged: ${fault}\nRestore it from a backup, or move it away.`);
  let content: unknown;
  try {
    content = JSON.parse(text);
  } catch {
    throw damaged("it is not JSON.");
  }
  checkVersion(path, content);
  const result = schema.safeParse(content);
  if (!result.success) throw damaged(z.prettifyError(result.error));
  return result.data;
}

export function writeStateFile(path: string, content: { version: 1 } & Record<string, unknown>): void {
  writePrivateFile(path, `${JSON.stringify(content, null, 2)}\n`);
}
