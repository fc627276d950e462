import { type ReactNode, useEffect } from "react";
import type { ProviderModel } from "../../src/api/providers.ts";
import { classes } from "../ui/classes.ts";
import { shortCount } from "../ui/format.ts";
import { describeRates } from "./rates.ts";

export const optionId = (listId: string, index: number): string => `${listId}-${index}`;

function detailsOf({ id, display_name, context_tokens }: ProviderModel): string {
  return [
    !id.endsWith(display_name) && display_name,
    context_tokens && `${shortCount(context_tokens)} context`,
  ]
    .filter(Boolean)
    .join(" · ");
}

interface ModelOptionsProps {
  id: string;
  models: ProviderModel[];
  /** The index that the arrow keys have reached, or -1. */
  active: number;
  onPick: (name: string) => void;
}

/** The list under a picker's field, which keeps the focus and takes the keys. */
export function ModelOptions({ id, models, active, onPick }: ModelOptionsProps): ReactNode {
  useEffect(() => {
    document.getElementById(optionId(id, active))?.scrollIntoView({ block: "nearest" });
  }, [id, active]);
  return (
    <div id={id} role="listbox" aria-label="Models" tabIndex={-1} className="max-h-60 overflow-y-auto p-1">
      {models.map((model, index) => (
        // biome-ignore lint/a11y/useKeyWithClickEvents: the field takes the keys.
        <div
          key={model.id}
          id={optionId(id, index)}
          role="option"
          aria-selected={index === active}
          tabIndex={-1}
          onClick={() => onPick(model.id)}
          className={classes(
            "flex cursor-pointer flex-wrap items-baseline justify-between gap-x-4 rounded-md px-2 py-1.5",
            index === active ? "bg-accent-soft outline-2 -outline-offset-2 outline-accent" : "hover:bg-wash",
          )}
        >
          <div className="min-w-0 wrap-anywhere max-sm:w-full sm:flex-1">
            <p className="font-mono text-[0.8125rem]">{model.id}</p>
            <p className="text-xs text-muted">{detailsOf(model)}</p>
          </div>
          <p className={classes("text-xs tabular-nums", !model.price && "text-muted")}>
            {model.price ? describeRates(model.price) : "Price unknown"}
          </p>
        </div>
      ))}
    </div>
  );
}
