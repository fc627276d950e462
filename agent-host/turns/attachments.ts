import { contentText } from "../../src/openai/chat.ts";
import type { CloudTools } from "../gateway/cloud-tools.ts";
import type { Runner } from "../runners/runner.ts";
import type { TurnRun } from "./turn-run.ts";

const FOLDER = "uploads";
/** A file system takes 255 bytes, and a suffix is added while it is written. */
const NAME_BYTES = 200;

/** One name, which is no path, option or hidden file. A long one keeps its end, where its type is. */
function fileName(given: string): string {
  const characters = Array.from(given.replace(/[/\\\p{C}]/gu, "_"));
  while (Buffer.byteLength(characters.join("")) > NAME_BYTES) characters.shift();
  return characters.join("").replace(/^[.\s-]/, "_$&") || "file";
}

/** Puts a turn's files in the workspace, over nothing that is there, and adds to its message where they are. */
export async function landAttachments(run: TurnRun, runner: Runner, cloud: CloudTools): Promise<void> {
  const { workspace } = runner.spec.backend;
  const root = workspace ? `${workspace}/` : "";
  const lines: string[] = [];
  for (const { id, name, size } of run.setup.attachments) {
    const bytes = await cloud.download(run, id);
    const folder = `${root}${FOLDER}`;
    const path = await runner.home.add(
      `${folder}/${fileName(name)}`,
      `${folder}/${id.slice(-8)}-${fileName(name)}`,
      bytes,
    );
    lines.push(
      `[Attached, in your ${workspace ? "workspace" : "home folder"}: ${path.slice(root.length)} (${size} bytes)]`,
    );
  }
  const message = run.input.messages.at(-1);
  if (message) message.content = `${contentText(message.content)}\n\n${lines.join("\n")}`;
}
