import { type ReactNode, useId } from "react";
import type { Autonomy } from "../../src/policy/policy.ts";
import type { FormValues } from "../ui/form.tsx";
import { AUTONOMIES, entriesOf } from "./words.ts";

/** Undefined if it is still `current`, which an outer policy may refuse when it is asked for by name. */
export function changedAutonomy(values: FormValues, current: Autonomy): Autonomy | undefined {
  const chosen = values("autonomy") as Autonomy;
  return chosen === current ? undefined : chosen;
}

export function AutonomyField({
  legend = "Autonomy",
  current,
}: {
  legend?: string;
  current: Autonomy;
}): ReactNode {
  const id = useId();
  return (
    <fieldset className="min-w-0">
      <legend className="mb-1.5 font-medium">{legend}</legend>
      <div className="grid gap-2 sm:grid-cols-3">
        {entriesOf(AUTONOMIES).map(([value, { label, hint }]) => (
          <div
            key={value}
            className="relative rounded-lg border border-line-strong/70 p-3 has-checked:border-accent has-checked:bg-accent-soft/50"
          >
            {/* The label covers its card. */}
            <label className="flex cursor-pointer items-center gap-2 font-medium after:absolute after:inset-0">
              <input
                // A radio button does not follow its default.
                key={current}
                type="radio"
                name="autonomy"
                value={value}
                defaultChecked={value === current}
                aria-describedby={`${id}-${value}`}
                className="relative z-1 size-4 accent-accent"
              />
              {label}
            </label>
            <p id={`${id}-${value}`} className="mt-1 text-xs/5 text-muted">
              {hint}
            </p>
          </div>
        ))}
      </div>
    </fieldset>
  );
}
