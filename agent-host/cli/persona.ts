import type { Command } from "commander";
import { DEFAULT_STYLE, type Persona } from "../../src/agents/persona.ts";
import { askText, isInteractive } from "./input.ts";

export interface PersonaOptions {
  userName?: string;
  timeZone?: string;
  style?: string;
  persona: boolean;
}

export function withPersona(command: Command): Command {
  return command
    .option("--user-name <name>", "what it calls you")
    .option("--time-zone <zone>", "yours (default: this machine's)")
    .option("--style <text>", "how it should talk")
    .option("--no-persona", "ask nothing, and write no persona files");
}

/** A person is asked for what the flags left out. A script gets a persona only if it gives one of them. */
export async function personaOf({
  userName,
  timeZone,
  style,
  persona,
}: PersonaOptions): Promise<Persona | undefined> {
  if (!persona || !(isInteractive() || (userName ?? timeZone ?? style))) return undefined;
  const ask = async (given: string | undefined, question: string, usual: string): Promise<string> =>
    given ?? (isInteractive() ? await askText(question, usual) : usual);
  return {
    user_name: (await ask(userName, "What should it call you?", "")) || undefined,
    time_zone: await ask(timeZone, "Your time zone", Intl.DateTimeFormat().resolvedOptions().timeZone),
    style: await ask(style, "How should it talk?", DEFAULT_STYLE),
  };
}
