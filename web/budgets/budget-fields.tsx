import { type ReactNode, useState } from "react";
import type { Agent } from "../../src/api/agents.ts";
import type { Budget } from "../../src/api/budgets.ts";
import { DEFAULT_BUDGET } from "../../src/budgets/default.ts";
import { RockpoolError } from "../../src/errors.ts";
import { FieldGrid, SelectField, TextField } from "../ui/fields.tsx";
import { type FormValues, numberOf } from "../ui/form.tsx";
import { BEHAVIORS, describeBudget } from "./words.ts";

export type BudgetSetting = Budget | "default" | null;

const MODES = {
  default: {
    label: "Default",
    hint: `${describeBudget(DEFAULT_BUDGET, true)}, then calls are refused. It works with a model that has no price.`,
  },
  own: {
    label: "Own limits",
    hint: "Give a limit in dollars, in requests, or both. Alerts come at 80% and 100%.",
  },
  none: { label: "None", hint: "No limit of its own. Any other budget still holds." },
};
type Mode = keyof typeof MODES;

/** An agent reports the default budget by its figures, and sending those back would make it an own one. */
export function budgetOf(agent: Agent): BudgetSetting {
  return agent.budget_is_default ? "default" : agent.budget;
}

/** The budget that the fields hold, or null unless the choice is one of its own. */
export function readOwnBudget(values: FormValues): Budget | null {
  if (values("budget") !== "own") return null;
  const limit_usd = numberOf(values("budget.limit_usd")) ?? undefined;
  const max_requests = numberOf(values("budget.max_requests")) ?? undefined;
  if (limit_usd === undefined && max_requests === undefined) {
    const message = "Give a limit in dollars, in requests, or both.";
    throw new RockpoolError("invalid_request", message, { param: "budget.limit_usd" });
  }
  const behavior = values("budget.behavior") as Budget["behavior"];
  return { limit_usd, max_requests, window: values("budget.window").trim(), behavior };
}

export function readBudget(values: FormValues): BudgetSetting {
  return values("budget") === "default" ? "default" : readOwnBudget(values);
}

function LimitFields({ budget }: { budget: Budget | undefined }): ReactNode {
  const [behavior, setBehavior] = useState<Budget["behavior"]>(budget?.behavior ?? "hard_stop");
  return (
    <FieldGrid>
      <TextField
        label="Dollar limit"
        name="budget.limit_usd"
        type="number"
        step="any"
        min={0.000_001}
        defaultValue={budget?.limit_usd ?? ""}
        placeholder="No limit"
        hint={
          behavior === "soft_alert"
            ? "A model that has no price is not counted."
            : "With one, a model that has no price is refused."
        }
      />
      <TextField
        label="Request limit"
        name="budget.max_requests"
        type="number"
        min={1}
        defaultValue={budget?.max_requests ?? ""}
        placeholder="No limit"
        hint="Model calls. One turn can make many."
      />
      <TextField
        label="Window"
        name="budget.window"
        defaultValue={budget?.window ?? DEFAULT_BUDGET.window}
        hint="Such as 1h, 24h or 30d. It rolls."
        code
        required
      />
      <SelectField
        label="At the limit"
        name="budget.behavior"
        value={behavior}
        onChange={(event) => setBehavior(event.target.value as Budget["behavior"])}
        hint={BEHAVIORS[behavior].hint}
      >
        {Object.entries(BEHAVIORS).map(([value, { label }]) => (
          <option key={value} value={value}>
            {label}
          </option>
        ))}
      </SelectField>
    </FieldGrid>
  );
}

interface BudgetFieldsProps {
  current: BudgetSetting;
  /** Only an agent has a default. */
  forAgent: boolean;
}

export function BudgetFields({ current, forAgent }: BudgetFieldsProps): ReactNode {
  // A tenant or a member with no budget is here to be given one.
  const [mode, setMode] = useState<Mode>(
    current === "default" ? current : current || !forAgent ? "own" : "none",
  );
  return (
    <>
      <SelectField
        label="Budget"
        name="budget"
        value={mode}
        onChange={(event) => setMode(event.target.value as Mode)}
        hint={MODES[mode].hint}
      >
        {Object.entries(MODES)
          .filter(([value]) => forAgent || value !== "default")
          .map(([value, { label }]) => (
            <option key={value} value={value}>
              {label}
            </option>
          ))}
      </SelectField>
      {mode === "own" && <LimitFields budget={current && current !== "default" ? current : undefined} />}
    </>
  );
}
