import { Link } from "@tanstack/react-router";
import type { ReactNode } from "react";
import type { Approval } from "../../src/api/approvals.ts";
import { dateAndTime } from "../ui/format.ts";

/** When an approval was asked, and a link to what led to it. */
export function Origin({ approval }: { approval: Approval }): ReactNode {
  const { created_at, conversation_id, agent_id } = approval;
  return (
    <p className="text-xs/5 text-muted">
      {dateAndTime(created_at)}
      {(conversation_id || agent_id) && " · "}
      {conversation_id ? (
        <Link to="/chat/$id" params={{ id: conversation_id }} className="link">
          Open the conversation
        </Link>
      ) : (
        agent_id && (
          <Link
            to="/agents/$agent"
            params={{ agent: agent_id }}
            search={{ tab: "activity" }}
            className="link"
          >
            See the agent's activity
          </Link>
        )
      )}
    </p>
  );
}
