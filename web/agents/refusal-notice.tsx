import type { ReactNode } from "react";
import type { Agent } from "../../src/api/agents.ts";
import { ConfigLine, Notice, ServerMessage } from "../ui/notice.tsx";

/** Why an agent's host will not run it, and what would allow it. Renders nothing if it will. */
export function RefusalNotice({ agent: { refusal, host_id } }: { agent: Agent }): ReactNode {
  if (!refusal) return null;
  const { reason, line } = refusal;
  return (
    <Notice
      tone="danger"
      title={host_id ? "Its host will not run this agent" : "No host will run this agent"}
    >
      <div className="space-y-2">
        <ServerMessage
          text={line ? `${reason} This line in the host's config.toml would allow it:` : reason}
        />
        {line && <ConfigLine line={line} />}
      </div>
    </Notice>
  );
}
