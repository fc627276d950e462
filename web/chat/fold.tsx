import { ChevronRight } from "lucide-react";
import { type ReactNode, useState } from "react";

/** A line that opens. What it holds is drawn only then, since a long run has hundreds of them. */
export function Fold({ summary, children }: { summary: ReactNode; children: ReactNode }): ReactNode {
  const [isOpen, setOpen] = useState<boolean>(false);
  return (
    <details className="group/fold" onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary className="flex min-h-10 list-none items-center gap-2.5 rounded-lg px-3 py-2 text-[0.8125rem] -outline-offset-2! hover:bg-wash/50 [&::-webkit-details-marker]:hidden">
        {summary}
        <ChevronRight className="size-4 shrink-0 text-muted group-open/fold:rotate-90" />
      </summary>
      {isOpen && <div className="space-y-3 border-t p-3">{children}</div>}
    </details>
  );
}
