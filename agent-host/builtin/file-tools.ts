import { constants } from "node:fs";
import { mkdir, open, readdir, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { type ToolSet, tool } from "ai";
import * as z from "zod";
import type { Workspace } from "./workspace.ts";

const READ_BYTES = 30_000;
const LISTED_ENTRIES = 500;
/** Opening a named pipe would otherwise wait for ever. */
const CAREFULLY = constants.O_NOFOLLOW | constants.O_NONBLOCK;

const FAULTS: Record<string, string> = {
  ENOENT: "There is no such file or folder.",
  EISDIR: "That is a folder.",
  ENOTDIR: "Part of that path is a file, not a folder.",
  EEXIST: "Part of that path is a file, not a folder.",
  ENAMETOOLONG: "That name is too long.",
  ENOSPC: "The disk is full.",
};

/** The system's own message would tell the model the host's paths. */
function plainly(error: NodeJS.ErrnoException): never {
  throw error.code ? new Error(FAULTS[error.code] ?? `The file system refused (${error.code}).`) : error;
}

async function readPart(path: string, offset: number): Promise<string> {
  const file = await open(path, constants.O_RDONLY | CAREFULLY);
  try {
    const { size } = await file.stat();
    const { buffer, bytesRead } = await file.read({ buffer: Buffer.alloc(READ_BYTES + 1), position: offset });
    if (bytesRead <= READ_BYTES) return buffer.toString("utf8", 0, bytesRead);
    let end = READ_BYTES;
    // Steps back over continuation bytes, so that no character is divided.
    while (end > READ_BYTES - 3 && buffer.readUInt8(end) >> 6 === 0b10) end--;
    return `${buffer.toString("utf8", 0, end)}\n[The file has ${size} bytes. Read on with offset ${offset + end}.]`;
  } finally {
    await file.close();
  }
}

async function write(path: string, content: string): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  await writeFile(path, content, {
    flag: constants.O_WRONLY | constants.O_CREAT | constants.O_TRUNC | CAREFULLY,
  });
}

async function list(path: string): Promise<string> {
  const entries = await readdir(path, { withFileTypes: true });
  const names = entries.map((entry) => entry.name + (entry.isDirectory() ? "/" : "")).sort();
  const more = names.length > LISTED_ENTRIES ? [`[${names.length - LISTED_ENTRIES} more]`] : [];
  return [...names.slice(0, LISTED_ENTRIES), ...more].join("\n") || "The folder is empty.";
}

export function fileTools(workspace: Workspace): ToolSet {
  const Path = z.string().describe("Relative to the workspace");
  const at = <T>(path: string, work: (real: string) => Promise<T>): Promise<T> =>
    workspace.locate(path).then(work).catch(plainly);
  return {
    file_read: tool({
      description: "Read a text file in your workspace.",
      inputSchema: z.object({
        path: Path,
        offset: z.number().int().min(0).optional().describe("The byte to start at, for a long file"),
      }),
      execute: ({ path, offset = 0 }) => at(path, (real) => readPart(real, offset)),
    }),
    file_write: tool({
      description: "Create or replace a text file in your workspace. Missing folders are made.",
      inputSchema: z.object({ path: Path, content: z.string() }),
      execute: async ({ path, content }) => {
        await at(path, (real) => write(real, content));
        return `Wrote ${Buffer.byteLength(content)} bytes to ${path}.`;
      },
    }),
    file_list: tool({
      description: "List a folder of your workspace. Folders end in a slash.",
      inputSchema: z.object({ path: Path.optional() }),
      execute: ({ path = "." }) => at(path, list),
    }),
  };
}
