import type { Approval } from "../../src/api/approvals.ts";
import { localTime } from "./output.ts";

/** What a terminal would obey, hide or reorder. */
const UNSEEN = /[\p{C}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}]/gu;

function visible(text: string): string {
  const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return text.replace(UNSEEN, (character) => character.split("").map(escaped).join(""));
}

/** Indented only where that loses nothing: parsing would drop a repeated key, or round a long number. */
function argumentLines(json: string): string[] {
  try {
    const value: unknown = JSON.parse(json);
    if (JSON.stringify(value) === json) return JSON.stringify(value, null, 2).split("\n");
  } catch {
    // It is shown as it is.
  }
  return [json];
}

/** All that a person needs in order to answer, with nothing cut. */
export function approvalText(approval: Approval): string {
  const { agent, kind, tool, question, options, reasons, always } = approval;
  if (kind === "question") {
    const choices = options.map((option, index) => `  ${index + 1}. ${visible(option)}`);
    return [`${agent} asks: ${question}`, ...choices].join("\n");
  }
  return [
    `${agent} asks to run ${tool} with:`,
    ...argumentLines(approval.arguments).map((line) => `  ${line}`),
    ...reasons.map((reason) => `Why it asks: ${reason}`),
    ...(always.length > 0 ? [`Always would allow: ${always.join(", ")}`] : []),
  ]
    .map(visible)
    .join("\n");
}

export function howToAnswer({ id, kind, expires_at }: Approval): string {
  const yes = kind === "question" ? `answer ${id} <answer>` : `approve ${id}`;
  const deadline = localTime(expires_at, { withSeconds: true });
  return `Answer by ${deadline} with \`rockpool approvals ${yes}\` or \`rockpool approvals deny ${id}\`.`;
}

/** A number stands for that option, unless it is itself one of the options. */
export function chosenAnswer({ options }: Approval, typed: string): string {
  if (options.includes(typed) || !/^\d+$/.test(typed)) return typed;
  return options[Number(typed) - 1] ?? typed;
}
