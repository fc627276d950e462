import type { Command } from "commander";
import { wholeNumber } from "./input.ts";
import { type JsonOption, note } from "./output.ts";

export interface PageOptions extends JsonOption {
  limit?: number;
  cursor?: string;
}

export function paged(command: Command): Command {
  return command
    .option("--limit <n>", "how many to show", wholeNumber)
    .option("--cursor <cursor>", "the page to show");
}

export function noteMore(cursor: string | null): void {
  if (cursor) note(`For earlier ones, add --cursor ${cursor}`);
}
