import { isUtf8 } from "node:buffer";
import { constants } from "node:fs";
import { mkdir } from "node:fs/promises";
import { dirname } from "node:path";
import { RUNNER_TOOLS } from "../../../../src/tools/runner-tools.ts";
import { hasCode } from "../../../state/files.ts";
import type { RunnerTool } from "../tool.ts";
import { atPath, readWhole, withFile } from "./access.ts";

const EDITED_BYTES = 8 * 2 ** 20;
const DIFF_MS = 500;

async function readText(path: string): Promise<string> {
  const bytes = await readWhole(path, EDITED_BYTES);
  if (!isUtf8(bytes) || bytes.includes(0))
    throw new Error("That is not UTF-8 text, so an edit would damage it.");
  return bytes.toString();
}

function writeText(path: string, content: string): Promise<void> {
  return withFile(path, constants.O_WRONLY | constants.O_CREAT | constants.O_TRUNC, (file) =>
    file.writeFile(content),
  );
}

/** Undefined if it would take too long to find. */
async function diffOf(path: string, before: string, after: string): Promise<string | undefined> {
  if (before === after) return undefined;
  const { createPatch, FILE_HEADERS_ONLY } = await import("diff");
  const options = { context: 3, timeout: DIFF_MS, headerOptions: FILE_HEADERS_ONLY };
  return createPatch(path, before, after, undefined, undefined, options);
}

export const fileWriteTool: RunnerTool<typeof RUNNER_TOOLS.file_write.input> = {
  spec: RUNNER_TOOLS.file_write,
  prepare: ({ path, content }, call) =>
    atPath(call, path, "writes", async ({ real }) => {
      const before = await readText(real).catch((error: unknown) => (hasCode(error, "ENOENT") ? "" : null));
      await mkdir(dirname(real), { recursive: true });
      await writeText(real, content);
      return {
        output: `Wrote ${Buffer.byteLength(content)} bytes to ${path}.`,
        diff: before === null ? undefined : await diffOf(path, before, content),
      };
    }),
};

export const fileEditTool: RunnerTool<typeof RUNNER_TOOLS.file_edit.input> = {
  spec: RUNNER_TOOLS.file_edit,
  prepare: ({ path, old_text, new_text, replace_all }, call) =>
    atPath(call, path, "writes", async ({ real }) => {
      const before = await readText(real);
      // Models write \n whatever the file has.
      const isCrlf = before.includes("\r\n") && !/(?<!\r)\n/.test(before);
      const asInFile = (text: string): string => (isCrlf ? text.replace(/\r?\n/g, "\r\n") : text);
      const kept = before.split(asInFile(old_text));
      const count = kept.length - 1;
      if (count === 0)
        throw new Error("`old_text` is not in the file. Read it again, and copy the piece exactly.");
      if (count > 1 && !replace_all)
        throw new Error(
          `\`old_text\` occurs ${count} times. Give more of its surroundings, or set \`replace_all\`.`,
        );
      if (count * (new_text.length - old_text.length) > EDITED_BYTES)
        throw new Error(`That would add more than ${EDITED_BYTES / 2 ** 20} MB to the file.`);
      const after = kept.join(asInFile(new_text));
      await writeText(real, after);
      return {
        output: `Replaced ${count === 1 ? "1 piece" : `${count} pieces`} of ${path}.`,
        diff: await diffOf(path, before, after),
      };
    }),
};
