import { ChevronRight } from "lucide-react";
import { type ReactNode, useState } from "react";
import { classes } from "./classes.ts";
import { Facts } from "./item-list.tsx";

interface FoldingItemProps {
  title: ReactNode;
  badge: ReactNode;
  facts: Record<string, ReactNode>;
  actions?: ReactNode;
  note?: ReactNode;
  startsOpen: boolean;
  /** Mounted only while it is open, so what it loads is loaded on demand. With none, the row does not open. */
  children?: ReactNode;
}

/** A row of a history, which opens to what happened. */
export function FoldingItem(props: FoldingItemProps): ReactNode {
  const { title, badge, facts, actions, note, startsOpen, children } = props;
  const [open, setOpen] = useState<boolean>(startsOpen);
  const name = <span className="line-clamp-2 font-medium wrap-anywhere">{title}</span>;
  return (
    <li>
      <div className="px-4 py-3">
        <div className="flex items-start justify-between gap-3">
          {children ? (
            <button
              type="button"
              aria-expanded={open}
              onClick={() => setOpen(!open)}
              className="flex min-w-0 flex-1 gap-2 rounded-xs text-left"
            >
              <ChevronRight className={classes("mt-0.5 size-4 shrink-0 text-muted", open && "rotate-90")} />
              {name}
            </button>
          ) : (
            <div className="pl-6">{name}</div>
          )}
          {badge}
        </div>
        <div className="flex flex-wrap items-end justify-between gap-x-4 gap-y-2 pl-6">
          <div className="min-w-0 flex-1 basis-56">
            {note && <div className="mt-1 text-[0.8125rem] wrap-anywhere">{note}</div>}
            <Facts facts={facts} />
          </div>
          {actions}
        </div>
      </div>
      {open && children && <div className="px-4 pb-4 sm:pl-10">{children}</div>}
    </li>
  );
}
