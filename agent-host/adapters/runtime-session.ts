import { randomBytes } from "node:crypto";
import { join } from "node:path";
import * as z from "zod";
import type { ChatInput } from "../../src/openai/chat.ts";
import { writePrivateFile } from "../state/files.ts";
import { readNote } from "./notes.ts";

const Alias = z.object({ version: z.literal(1), id: z.string().regex(/^[0-9a-f]{32}$/) });

/**
 * The id under which a runtime keeps this turn's history. A turn with no session gets a new one. So does one that
 * brings its own history, because that must win over what the runtime has, and the session goes on from there.
 */
export function runtimeSession(folder: string, session: string | null, input: ChatInput): string {
  const id = randomBytes(16).toString("hex");
  if (session === null) return id;
  const path = join(folder, `${session}.alias.json`);
  if (!input.messages.some(({ role }) => role === "assistant")) return readNote(path, Alias)?.id ?? session;
  writePrivateFile(path, JSON.stringify({ version: 1, id }));
  return id;
}
