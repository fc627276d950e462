import { Tabs as Radix } from "radix-ui";
import type { ReactNode } from "react";

/** Panels by their titles. The first one starts open. */
export function Tabs({ label, panels }: { label: string; panels: Record<string, ReactNode> }): ReactNode {
  const entries = Object.entries(panels);
  return (
    <Radix.Root defaultValue="0">
      <Radix.List aria-label={label} className="mb-3 inline-flex gap-0.5 rounded-lg bg-wash p-0.5">
        {entries.map(([title], index) => (
          <Radix.Trigger
            key={title}
            value={String(index)}
            className="h-7 rounded-md px-3 text-[0.8125rem] font-medium text-muted hover:text-ink aria-selected:bg-raised aria-selected:text-ink aria-selected:shadow-card"
          >
            {title}
          </Radix.Trigger>
        ))}
      </Radix.List>
      {entries.map(([title, panel], index) => (
        <Radix.Content key={title} value={String(index)} tabIndex={-1}>
          {panel}
        </Radix.Content>
      ))}
    </Radix.Root>
  );
}
