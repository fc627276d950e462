import { readFile } from "node:fs/promises";
import type { Readable } from "node:stream";
import { readAtMost } from "../../../src/text/bytes.ts";

const SMALL_FILE_BYTES = 1024 * 1024;

type Entry = { name: string } & ({ text: string } | { copyOf: string } | { isFolder: true });

export async function packArchive(entries: Entry[]): Promise<Readable> {
  const archive = (await import("tar-stream")).default.pack();
  for (const entry of entries) {
    const header = { name: entry.name, mode: 0o755 };
    if ("isFolder" in entry) archive.entry({ ...header, type: "directory" });
    // One large buffer goes back to the system when it is freed. A stream's many small ones stay in the process.
    else archive.entry(header, "text" in entry ? entry.text : await readFile(entry.copyOf));
  }
  archive.finalize();
  return archive;
}

/** The text of an archive's first file. */
export async function readFirstFile(archive: NodeJS.ReadableStream): Promise<string> {
  const unpacker = (await import("tar-stream")).default.extract();
  return new Promise<string>((resolve, reject) => {
    archive.on("error", reject).pipe(unpacker);
    unpacker.on("error", reject).on("finish", () => resolve(""));
    unpacker.once("entry", (_header, content) => {
      readAtMost(content, SMALL_FILE_BYTES).then(
        ({ bytes }) => resolve(Buffer.from(bytes).toString()),
        reject,
      );
    });
  }).finally(() => (archive as Readable).destroy());
}
