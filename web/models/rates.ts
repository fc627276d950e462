import type { Rates } from "../../src/api/prices.ts";

/** Dollars per million tokens. Unlike a sum that was spent, a rate such as $0.125 is not rounded to cents. */
export function formatRate(dollars: number): string {
  return `$${dollars.toLocaleString("en", { minimumFractionDigits: 2, maximumFractionDigits: 6 })}`;
}

export function describeRates({ input, output }: Rates): string {
  return `${formatRate(input)} in, ${formatRate(output)} out`;
}
