import type { ReactNode } from "react";
import type { Agent, AgentChanges } from "../../src/api/agents.ts";
import type { Backend } from "../../src/api/backends.ts";
import { type BudgetSetting, budgetOf, readBudget } from "../budgets/budget-fields.tsx";
import { CheckboxField, FieldGrid, SelectField, TextAreaField, TextField } from "../ui/fields.tsx";
import { type FormValues, numberOf, wordsOf } from "../ui/form.tsx";
import { duration } from "../ui/format.ts";
import { readModels } from "./model-fields.tsx";

const IDLE_CHOICES = [120, 600, 1_800, 3_600, 6 * 3_600, 86_400];

/** An agent reports its defaults as numbers, so sending an untouched one back would pin it. */
function changedNumber(text: string, current: number | null | undefined): number | null | undefined {
  return text === String(current ?? "") ? undefined : numberOf(text);
}

/** A budget that is set again forgets its alerts, so an untouched one is not sent. */
function changedBudget(chosen: BudgetSetting, current: BudgetSetting): BudgetSetting | undefined {
  const figures = (budget: BudgetSetting): string =>
    budget && budget !== "default"
      ? [budget.limit_usd, budget.max_requests, budget.window, budget.behavior].join()
      : String(budget);
  return figures(chosen) === figures(current) ? undefined : chosen;
}

export function readSettings(values: FormValues, agent?: Agent): AgentChanges {
  return {
    instructions: values("instructions"),
    models: readModels(values),
    temperature: numberOf(values("temperature")),
    max_tokens: numberOf(values("max_tokens")),
    budget: changedBudget(readBudget(values), agent ? budgetOf(agent) : "default"),
    calls_outside_turns: values("calls_outside_turns") !== "",
    idle_seconds: changedNumber(values("idle_seconds"), agent?.idle_seconds),
    context_tokens: changedNumber(values("context_tokens"), agent?.context_tokens),
    memory_mb: changedNumber(values("memory_mb"), agent?.memory_mb),
    host_labels: wordsOf(values("host_labels")),
  };
}

function IdleField({ current }: { current: number | undefined }): ReactNode {
  const choices = [...new Set(current ? [...IDLE_CHOICES, current] : IDLE_CHOICES)].sort((a, b) => a - b);
  return (
    <SelectField
      label="Idle time"
      name="idle_seconds"
      defaultValue={current ?? ""}
      hint="Then its runner stops, until the next message."
    >
      <option value="">The backend's default</option>
      {choices.map((seconds) => (
        <option key={seconds} value={seconds}>
          {duration(seconds)}
        </option>
      ))}
      <option value={0}>Never stop</option>
    </SelectField>
  );
}

export function HostLabelsField({ labels = [] }: { labels?: string[] }): ReactNode {
  return (
    <TextField
      label="Host labels"
      name="host_labels"
      defaultValue={labels.join(", ")}
      placeholder="gpu, region=eu"
      hint="Until it has a home, only a host with all of these fits."
      code
    />
  );
}

export function OutsideTurnsField({ allowed }: { allowed: boolean }): ReactNode {
  return (
    <CheckboxField
      // A checkbox does not follow its default.
      key={String(allowed)}
      label="Allow model calls outside turns"
      name="calls_outside_turns"
      defaultChecked={allowed}
      hint="Some runtimes call their model on a timer of their own. The Usage page counts those calls apart."
    />
  );
}

/** What a new agent and an existing one have in common. */
export function SettingFields({
  agent,
  backend,
  instructions = agent?.instructions,
}: {
  instructions?: string;
  agent?: Agent;
  backend: Backend | undefined;
}): ReactNode {
  return (
    <>
      <TextAreaField
        label="Instructions"
        name="instructions"
        rows={3}
        defaultValue={instructions}
        placeholder="What this agent is for, and how it should answer."
      />
      <FieldGrid>
        {/* A select does not follow its default, as an untouched input does. */}
        <IdleField key={agent?.idle_seconds} current={agent?.idle_seconds} />
        <TextField
          label="Memory limit (MB)"
          name="memory_mb"
          type="number"
          defaultValue={agent?.memory_mb ?? ""}
          placeholder={String(backend?.memory_mb ?? "Default")}
          hint="Empty means the backend's own limit."
        />
      </FieldGrid>
    </>
  );
}
