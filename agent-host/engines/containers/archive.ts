import { createReadStream, statSync } from "node:fs";
import type { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { readAtMost } from "../../../src/text/bytes.ts";

const SMALL_FILE_BYTES = 1024 * 1024;

type Entry = { name: string } & ({ text: string } | { copyOf: string } | { isFolder: true });

export async function packArchive(entries: Entry[]): Promise<Readable> {
  const archive = (await import("tar-stream")).default.pack();
  async function fill(): Promise<void> {
    for (const entry of entries) {
      const header = { name: entry.name, mode: 0o755 };
      if ("text" in entry) archive.entry(header, entry.text);
      else if ("isFolder" in entry) archive.entry({ ...header, type: "directory" });
      else
        await pipeline(
          createReadStream(entry.copyOf),
          archive.entry({ ...header, size: statSync(entry.copyOf).size }),
        );
    }
    archive.finalize();
  }
  fill().catch((error: Error) => archive.destroy(error));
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
