import { InvalidArgumentError } from "commander";
import type { Rates } from "../../src/api/prices.ts";
import { formatDollars } from "../../src/budgets/money.ts";
import { decimal } from "./input.ts";

export function dollars(typed: string): number {
  if (typed === "") throw new InvalidArgumentError("It is empty. Leave out the $, which the shell reads.");
  return decimal(typed.replace(/^\$/, ""));
}

/** For a price or a limit, which is shown as it was set. */
export function exactDollars(amount: number): string {
  return `$${amount.toFixed(9).replace(/0{1,7}$/, "")}`;
}

export function costText(cost: number | null, { isEstimate = false, isPartial = false } = {}): string {
  if (cost === null || (isPartial && cost === 0)) return "unknown";
  return `${isEstimate ? "~" : ""}${formatDollars(cost)}${isPartial ? " + unknown" : ""}`;
}

export function ratesText({ input, output }: Rates): string {
  return `${exactDollars(input)} in, ${exactDollars(output)} out`;
}

export const ESTIMATE_NOTE = "~ marks an estimate: a call was cut short, or its provider reported no usage.";

export function priceCommand(model = "<model>"): string {
  // A provider chooses its models' names, and this line is pasted into a shell.
  const word =
    model === "<model>" || /^[\w./:@+-]+$/.test(model) ? model : `'${model.replaceAll("'", "'\\''")}'`;
  return `\`rockpool prices set ${word} --input <dollars> --output <dollars>\``;
}
