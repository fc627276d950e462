import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";

export function ItemList({ label, children }: { label: string; children: ReactNode }): ReactNode {
  return (
    <ul aria-label={label} className="card divide-y">
      {children}
    </ul>
  );
}

/** Values by their labels. An empty one is left out. */
export function Facts({ facts }: { facts: Record<string, ReactNode> }): ReactNode {
  return (
    <dl className="mt-1 flex flex-wrap gap-x-4 gap-y-0.5 text-[0.8125rem]">
      {Object.entries(facts)
        .filter(([, value]) => value)
        .map(([label, value]) => (
          <div key={label} className="flex min-w-0 items-baseline gap-1.5">
            <dt className="shrink-0 text-muted">{label}</dt>
            <dd className="wrap-anywhere [&>code]:text-xs">{value}</dd>
          </div>
        ))}
    </dl>
  );
}

interface ItemProps {
  icon: LucideIcon;
  title: ReactNode;
  badges?: ReactNode;
  description?: ReactNode;
  facts: Record<string, ReactNode>;
  actions?: ReactNode;
  /** Notices, shown under the row. */
  children?: ReactNode;
}

/** One row of a list. Unlike a table's row, it folds onto a phone's screen. */
export function Item({
  icon: Icon,
  title,
  badges,
  description,
  facts,
  actions,
  children,
}: ItemProps): ReactNode {
  return (
    <li className="space-y-3 p-4">
      <div className="flex flex-wrap items-center gap-x-3.5 gap-y-2">
        <span className="grid size-10 shrink-0 place-items-center self-start rounded-lg border bg-sunken text-muted max-sm:hidden">
          <Icon className="size-4.5" />
        </span>
        <div className="min-w-0 flex-1 basis-48">
          <div className="flex flex-wrap items-center gap-x-2 gap-y-1">
            <span className="font-semibold wrap-anywhere">{title}</span>
            {badges}
          </div>
          {description && (
            <div className="mt-0.5 text-[0.8125rem] text-pretty text-muted wrap-anywhere">{description}</div>
          )}
          <Facts facts={facts} />
        </div>
        {actions && <div className="flex items-center gap-1">{actions}</div>}
      </div>
      {children}
    </li>
  );
}
