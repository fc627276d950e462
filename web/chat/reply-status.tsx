import { Progress as Radix } from "radix-ui";
import type { ReactNode } from "react";
import type { Message } from "../../src/api/conversations.ts";
import type { Progress } from "../../src/api/runners.ts";
import { Notice, ServerMessage } from "../ui/notice.tsx";
import { fixLink } from "./fix-link.tsx";

export function ColdStart({ progress: { progress, message } }: { progress: Progress }): ReactNode {
  return (
    <div className="card max-w-sm space-y-2 rounded-lg p-3 text-[0.8125rem]">
      <div className="flex justify-between font-medium">
        <span>Waking the agent</span>
        <span className="text-muted tabular-nums">{Math.round(progress)}%</span>
      </div>
      <Radix.Root
        value={progress}
        aria-label="Waking the agent"
        className="h-1.5 overflow-hidden rounded-full bg-wash"
      >
        <Radix.Indicator
          className="h-full rounded-full bg-accent duration-500 motion-safe:transition-[width]"
          style={{ width: `${progress}%` }}
        />
      </Radix.Root>
      <p className="truncate text-muted">{message}</p>
    </div>
  );
}

export function Waiting({ children }: { children: string }): ReactNode {
  return (
    <p className="flex h-8 items-center gap-2.5 text-[0.8125rem] text-muted">
      <span className="relative size-2 rounded-full bg-accent">
        <span className="absolute inset-0 rounded-full bg-accent motion-safe:animate-ping" />
      </span>
      {children}
    </p>
  );
}

const ENDINGS = {
  failed: { tone: "danger", title: "Failed" },
  interrupted: { tone: "warning", title: "Interrupted" },
  cancelled: { tone: "neutral", title: "Cancelled" },
} as const;

/** Says why a reply is not whole. */
export function Ending({ status, error }: Pick<Message, "status" | "error">): ReactNode {
  if (!status || status === "completed") return null;
  return (
    <Notice {...ENDINGS[status]} action={fixLink(error?.code)}>
      {error && <ServerMessage text={error.message} />}
    </Notice>
  );
}
