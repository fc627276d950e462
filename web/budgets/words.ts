import type { Budget } from "../../src/api/budgets.ts";
import { formatDollars } from "../../src/budgets/money.ts";
import { counted } from "../ui/format.ts";

export const BEHAVIORS: Record<Budget["behavior"], { label: string; hint: string }> = {
  hard_stop: { label: "Hard stop", hint: "Calls are refused, and the turn ends." },
  rate_limit: { label: "Rate limit", hint: "Calls wait briefly, or are told when to try again." },
  soft_alert: { label: "Alert only", hint: "Calls go on. You only get the alerts." },
};

/** Such as "$5.00 or 1,000 requests per 24h". */
export function describeBudget({ limit_usd, max_requests, window }: Budget, isDefault: boolean): string {
  const limits = [
    limit_usd && formatDollars(limit_usd),
    max_requests && counted(max_requests, isDefault ? "unpriced request" : "request"),
  ];
  return `${limits.filter(Boolean).join(" or ")} per ${window}`;
}
