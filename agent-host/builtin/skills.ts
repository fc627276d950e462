import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { truncate } from "../../src/text/characters.ts";
import { readStart } from "./persona.ts";
import { Places } from "./tools/places.ts";
import type { TurnContext } from "./tools/tool.ts";

const LISTED_SKILLS = 100;
const NAME_UNITS = 64;
const DESCRIPTION_UNITS = 1_024;
const FRONT_MATTER = /^---[ \t]*\n(.*?)^---[ \t]*$/ms;

const INTRODUCTION =
  "You have these skills. Before a task that one of them fits, read its file with file_read, and follow it.";

function oneLine(value: unknown, maxUnits: number): string {
  return typeof value === "string" ? truncate(value.replace(/[\s\p{Cc}]+/gu, " ").trim(), maxUnits) : "";
}

async function readFields(source: string): Promise<{ name?: unknown; description?: unknown }> {
  const { parse } = await import("yaml");
  try {
    return parse(source, { schema: "failsafe", logLevel: "error" }) ?? {};
  } catch {
    // The usual fault is a colon in a description that has no quotes.
    const line = (name: string): string | undefined => new RegExp(`^${name}:(.*)`, "m").exec(source)?.[1];
    return { name: line("name"), description: line("description") };
  }
}

async function describe(folder: string, path: string, text: string): Promise<string> {
  const source = text.startsWith("---") ? FRONT_MATTER.exec(text) : null;
  const { name, description } = source?.index === 0 ? await readFields(source[1] ?? "") : {};
  const body = text.slice(source?.index === 0 ? source[0].length : 0);
  const about = oneLine(description, DESCRIPTION_UNITS) || oneLine(/[^\s#].*/.exec(body)?.[0], 200);
  return `- ${oneLine(name, NAME_UNITS) || folder} (${path})${about && `: ${about}`}`;
}

/** The skills that the turn may read, as they are now, for the system prompt. */
export async function describeSkills(turn: TurnContext): Promise<string> {
  const folders = await readdir(join(turn.workspace, "skills")).catch(() => []);
  if (folders.length === 0) return "";
  const places = new Places(turn);
  const lines: string[] = [];
  for (const folder of folders.sort()) {
    const path = `skills/${folder}/SKILL.md`;
    const file = places.locate(path);
    const text = places.mayRead(file, "file_read") ? await readStart(file.real).catch(() => null) : null;
    if (text === null) continue;
    if (lines.length === LISTED_SKILLS) {
      lines.push("There are more in skills/.");
      break;
    }
    lines.push(await describe(folder, path, text.replace(/\r\n?/g, "\n")));
  }
  return lines.length > 0 ? [INTRODUCTION, ...lines].join("\n") : "";
}
