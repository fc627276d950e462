import { constants } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { PERSONA_FILES } from "../../src/agents/persona.ts";

const SHOWN_BYTES = 20_000;

export async function readStart(path: string): Promise<string> {
  const file = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
  try {
    const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(SHOWN_BYTES + 1));
    const text = buffer.toString("utf8", 0, Math.min(bytesRead, SHOWN_BYTES)).trim();
    return bytesRead > SHOWN_BYTES ? `${text}\n[The rest is left out. Read the file for it.]` : text;
  } finally {
    await file.close();
  }
}

/** The persona files that the workspace has, as they are now, for the system prompt. */
export async function readPersona(workspace: string): Promise<string> {
  const sections = await Promise.all(
    PERSONA_FILES.map(async (name) => {
      const text = await readStart(join(workspace, name)).catch(() => "");
      return text && `<file name="${name}">\n${text}\n</file>`;
    }),
  );
  return sections.filter(Boolean).join("\n\n");
}
