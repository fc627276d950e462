import { ChevronRight } from "lucide-react";
import type { ReactNode } from "react";

export function Disclosure({ title, children }: { title: ReactNode; children: ReactNode }): ReactNode {
  return (
    <details className="group/disclosure">
      <summary className="flex w-fit list-none items-center gap-1 rounded-sm text-[0.8125rem]/6 font-medium text-muted hover:text-ink [&::-webkit-details-marker]:hidden">
        <ChevronRight className="size-4 shrink-0 group-open/disclosure:rotate-90" />
        <span>{title}</span>
      </summary>
      <div className="mt-3 space-y-4">{children}</div>
    </details>
  );
}
