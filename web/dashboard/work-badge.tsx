import type { ReactNode } from "react";
import type { Agent } from "../../src/api/agents.ts";
import { StateBadge } from "../agents/agent-summary.tsx";
import { usePendingApprovals } from "../approvals/queries.ts";
import { Badge } from "../ui/badge.tsx";

/** What the agent is doing, or else the state of its runner. */
export function WorkBadge({ agent }: { agent: Agent }): ReactNode {
  const isAsking = usePendingApprovals().some(({ agent_id }) => agent_id === agent.id);
  if (!isAsking && agent.open_turns === 0) return <StateBadge agent={agent} />;
  return (
    <Badge tone={isAsking ? "warning" : "good"} dot>
      {isAsking ? "Needs you" : "Working"}
    </Badge>
  );
}
