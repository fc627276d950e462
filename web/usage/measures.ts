import type { Counters } from "../../src/api/usage.ts";
import { formatDollars } from "../../src/budgets/money.ts";
import { count, shortCount } from "../ui/format.ts";

type Cost = Pick<Counters, "cost_usd" | "unpriced_requests">;

/** A cost that is not known is never a zero, and one that is partly known is never the whole. */
export function costText({ cost_usd, unpriced_requests }: Cost): string {
  if (cost_usd === null || (cost_usd === 0 && unpriced_requests > 0)) return "unknown";
  return `${formatDollars(cost_usd)}${unpriced_requests > 0 ? " + unknown" : ""}`;
}

export interface Measure {
  label: string;
  amountOf: (counters: Counters) => number;
  /** Some of it is missing from the amount. */
  isPartial: (counters: Counters) => boolean;
  /** The exact sum, in words. */
  text: (entries: Counters[]) => string;
  tick: (amount: number) => string;
}

export function sumOf<Entry>(entries: Entry[], amountOf: (entry: Entry) => number): number {
  return entries.reduce((sum, entry) => sum + amountOf(entry), 0);
}

function counting(label: string, amountOf: Measure["amountOf"]): Measure {
  const text = (entries: Counters[]): string => count(sumOf(entries, amountOf));
  return { label, amountOf, isPartial: () => false, text, tick: shortCount };
}

const knownCost = ({ cost_usd }: Counters): number => cost_usd ?? 0;

/** What the chart can show. */
export const MEASURES = {
  cost: {
    label: "Cost",
    amountOf: knownCost,
    isPartial: ({ unpriced_requests }) => unpriced_requests > 0,
    text(entries) {
      const cost = costText({
        cost_usd: sumOf(entries, knownCost),
        unpriced_requests: sumOf(entries, ({ unpriced_requests }) => unpriced_requests),
      });
      const estimated = sumOf(entries, ({ estimated_requests }) => estimated_requests);
      return estimated > 0 ? `${cost} (${count(estimated)} estimated)` : cost;
    },
    tick: formatDollars,
  },
  tokens: counting("Tokens", ({ tokens_in, tokens_out }) => tokens_in + tokens_out),
  requests: counting("Requests", ({ requests }) => requests),
} satisfies Record<string, Measure>;
