import { TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import { Notice } from "../ui/notice.tsx";

export function NoIsolationNotice(): ReactNode {
  return (
    <Notice tone="warning">
      The <code>process</code> engine has no isolation. A runner on it can reach everything that the daemon's
      user can, whatever its egress and memory limit say.
    </Notice>
  );
}

/** The same in one line, for under the message box. */
export function NoIsolationNote(): ReactNode {
  return (
    <p className="flex justify-center gap-1.5 px-2 text-xs text-warning">
      <TriangleAlert className="mt-px size-3.5 shrink-0" />
      <span>
        No isolation: on the <code>process</code> engine, this agent can reach all that the daemon's user can.
      </span>
    </p>
  );
}
