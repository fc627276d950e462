import { readPersona } from "./persona.ts";
import { describeSkills } from "./skills.ts";
import type { Toolbox } from "./toolbox.ts";
import { bounded, masked } from "./tools/output.ts";
import type { TurnContext } from "./tools/tool.ts";

export async function systemPrompt(
  instructions: string,
  turn: TurnContext,
  { tools, problems }: Toolbox,
): Promise<string> {
  const [persona, skills] = await Promise.all([
    readPersona(turn.workspace),
    tools.length > 0 && describeSkills(turn),
  ]);
  const missing =
    problems.length > 0 &&
    bounded(masked(["Some of your tools are missing in this turn:", ...problems].join("\n- "), turn));
  return [instructions, persona, skills, missing].filter(Boolean).join("\n\n");
}
