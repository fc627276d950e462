import type { ReactNode } from "react";
import type { BudgetStatus } from "../../src/api/budgets.ts";
import { formatDollars } from "../../src/budgets/money.ts";
import { classes } from "../ui/classes.ts";
import { count } from "../ui/format.ts";

interface BarProps {
  label: string;
  spent: number;
  reserved?: number;
  limit: number;
  format: (amount: number) => string;
}

function Bar({ label, spent, reserved = 0, limit, format }: BarProps): ReactNode {
  const share = Math.min(1, spent / limit);
  const colour = share >= 1 ? "bg-danger" : share >= 0.8 ? "bg-warning" : "bg-accent";
  return (
    <div className="space-y-1.5 text-[0.8125rem]">
      <p className="flex justify-between gap-3">
        <span className="text-muted">{label}</span>
        <span className="text-right tabular-nums">
          {format(spent)} of {format(limit)}
          {reserved > 0 && <span className="text-muted">, {format(reserved)} reserved</span>}
        </span>
      </p>
      <div className="flex h-2 overflow-hidden rounded-full bg-wash">
        <div className={colour} style={{ width: `${share * 100}%` }} />
        <div
          className={classes(colour, "opacity-35")}
          style={{ width: `${Math.min(1 - share, reserved / limit) * 100}%` }}
        />
      </div>
    </div>
  );
}

/** A bar for each of a budget's limits. */
export function BudgetBars({ status }: { status: BudgetStatus }): ReactNode {
  const { limit_usd, max_requests } = status.budget;
  return (
    <div className="grid gap-x-8 gap-y-3 sm:auto-cols-fr sm:grid-flow-col">
      {limit_usd && (
        <Bar
          label="Priced calls"
          spent={status.spent_usd}
          reserved={status.reserved_usd}
          limit={limit_usd}
          format={formatDollars}
        />
      )}
      {max_requests && (
        <Bar
          label={status.is_default ? "Unpriced requests" : "Requests"}
          spent={status.requests}
          limit={max_requests}
          format={count}
        />
      )}
    </div>
  );
}
