import type { ReactNode } from "react";
import type { Message } from "../../src/api/conversations.ts";
import { Notice, ServerMessage } from "../ui/notice.tsx";
import { fixLink } from "./fix-link.tsx";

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

interface EndingProps extends Pick<Message, "status" | "error"> {
  agentId: string | undefined;
}

/** Says why a reply is not whole. */
export function Ending({ status, error, agentId }: EndingProps): ReactNode {
  if (!status || status === "completed") return null;
  return (
    <Notice {...ENDINGS[status]} action={fixLink(error, agentId)}>
      {error && <ServerMessage text={error.message} code={error.code} />}
    </Notice>
  );
}
