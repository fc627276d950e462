import { constants } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { type Located, Places } from "../places.ts";
import type { PreparedCall, ToolResult, TurnContext } from "../tool.ts";

/** The path had no link in it when it was judged. Opening a named pipe would otherwise wait for ever. */
const CAREFULLY = constants.O_NOFOLLOW | constants.O_NONBLOCK;

const A_FOLDER = "That is a folder.";
const NOT_REGULAR = "That is not a regular file.";

const FAULTS: Record<string, string> = {
  ENOENT: "There is no such file or folder.",
  EISDIR: A_FOLDER,
  ENXIO: NOT_REGULAR,
  ENOTDIR: "Part of that path is a file, not a folder.",
  EEXIST: "Part of that path is a file, not a folder.",
  ENAMETOOLONG: "That name is too long.",
  ENOSPC: "The disk is full.",
  EACCES: "The file system does not permit that.",
  EROFS: "That folder is read-only.",
};

/** The system's own message would tell the model the host's paths. */
function plainly(error: NodeJS.ErrnoException): never {
  if (!error.syscall) throw error;
  throw new Error(FAULTS[error.code ?? ""] ?? `The file system refused (${error.code}).`);
}

/** A call that works on one path. Nothing about what is there is told until the call is allowed. */
export function atPath(
  turn: TurnContext,
  path: string,
  mode: "reads" | "writes",
  work: (file: Located, places: Places) => Promise<ToolResult>,
): PreparedCall {
  if (path.includes("\0")) throw new Error("A path cannot hold NUL.");
  const places = new Places(turn);
  const file = places.locate(path);
  const writes = mode === "writes";
  return {
    target: path,
    use: { paths: [places.use(file, { writes })], ...(writes && places.riskOfWriting([file])) },
    run: () => work(file, places).catch(plainly),
  };
}

export async function withFile<T>(
  path: string,
  flags: number,
  work: (file: FileHandle, size: number) => Promise<T>,
): Promise<T> {
  const file = await open(path, flags | CAREFULLY);
  try {
    const stats = await file.stat();
    if (!stats.isFile()) throw new Error(stats.isDirectory() ? A_FOLDER : NOT_REGULAR);
    return await work(file, stats.size);
  } finally {
    await file.close();
  }
}

export function readWhole(path: string, maxBytes: number): Promise<Buffer> {
  return withFile(path, constants.O_RDONLY, async (file, size) => {
    if (size > maxBytes)
      throw new Error(`The file has ${size} bytes, and the limit is ${maxBytes / 2 ** 20} MB.`);
    const { buffer, bytesRead } = await file.read({ buffer: Buffer.alloc(size) });
    return buffer.subarray(0, bytesRead);
  });
}
