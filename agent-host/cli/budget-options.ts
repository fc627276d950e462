import { InvalidArgumentError, Option } from "commander";
import type { Agent } from "../../src/api/agents.ts";
import { Budget } from "../../src/api/budgets.ts";
import { wholeNumber } from "./input.ts";
import { dollars, exactDollars } from "./money.ts";

export type Limit = number | "none";

export interface BudgetOptions {
  usd?: Limit;
  requests?: Limit;
  window?: string;
  behavior?: Budget["behavior"];
}

const BEHAVIORS: Record<Budget["behavior"], string> = {
  hard_stop: "then calls are refused",
  rate_limit: "then calls are told to retry later",
  soft_alert: "which only raises alerts",
};

function limit(parse: (typed: string) => number): (typed: string) => Limit {
  return (typed) => {
    if (typed === "none") return typed;
    const amount = parse(typed);
    if (amount === 0) throw new InvalidArgumentError("It must be above 0. For no limit, give none.");
    return amount;
  };
}

export const dollarLimit = limit(dollars);

/** All but the dollar limit, which each command names in its own way. */
export function budgetOptions(prefix = ""): Option[] {
  return [
    new Option(`--${prefix}requests <n>`, "the most model calls in a window, or none").argParser(
      limit(wholeNumber),
    ),
    new Option(`--${prefix}window <span>`, "such as 1h or 30d. It rolls, and is 24h unless set"),
    new Option(`--${prefix}behavior <behavior>`, "at the limit; hard_stop unless set").choices(
      Budget.shape.behavior.unwrap().options,
    ),
  ];
}

export function hasBudgetOptions({ usd, requests, window, behavior }: BudgetOptions): boolean {
  return (usd ?? requests ?? window ?? behavior) !== undefined;
}

/** What the options leave out is kept. Null if they take away its last limit. */
export function changedBudget(
  { budget, budget_is_default }: Pick<Agent, "budget" | "budget_is_default">,
  { usd, requests, window, behavior }: BudgetOptions,
): Budget | null {
  // The default's limits mean something else once they are chosen: its requests would count every call,
  // and its dollars would refuse the unpriced model for which a limit on requests is usually set.
  const kept = budget_is_default
    ? { limit_usd: typeof requests === "number" ? null : budget?.limit_usd, max_requests: null }
    : budget;
  const limit_usd = usd === "none" ? null : (usd ?? kept?.limit_usd);
  const max_requests = requests === "none" ? null : (requests ?? kept?.max_requests);
  if (limit_usd || max_requests)
    return {
      limit_usd,
      max_requests,
      window: window ?? budget?.window ?? "24h",
      behavior: behavior ?? budget?.behavior ?? "hard_stop",
    };
  if (!window && !behavior) return null;
  throw new Error("A budget needs a limit, in dollars or in requests. Add --help to see how to give one.");
}

export function budgetText(budget: Budget | null, isDefault = false): string {
  if (!budget) return "none";
  const { limit_usd, max_requests, window, behavior } = budget;
  const limits = [
    limit_usd && exactDollars(limit_usd),
    max_requests && `${max_requests} ${isDefault ? "unpriced " : ""}request${max_requests === 1 ? "" : "s"}`,
  ];
  const text = `${limits.filter(Boolean).join(" or ")} per ${window}, ${BEHAVIORS[behavior]}`;
  return isDefault ? `${text} (the default)` : text;
}
