import { useQuery } from "@tanstack/react-query";
import { Link } from "@tanstack/react-router";
import { CornerDownRight } from "lucide-react";
import type { ReactNode } from "react";
import type { Turn } from "../../src/api/turns.ts";
import { ColdStart } from "../chat/cold-start.tsx";
import { ReplyParts } from "../chat/reply-parts.tsx";
import { Ending, Waiting } from "../chat/reply-status.tsx";
import { useLiveReply } from "../live/live.ts";
import { Loaded } from "../ui/loaded.tsx";
import { delegatedQuery, storedReplyQuery } from "./queries.ts";
import { isOpen, StatusBadge } from "./status-badge.tsx";

function Delegated({ turnId }: { turnId: string }): ReactNode {
  const turns = useQuery(delegatedQuery(turnId)).data ?? [];
  if (turns.length === 0) return null;
  return (
    <ul aria-label="Delegated turns" className="space-y-1.5 text-[0.8125rem]">
      {turns.map(({ id, agent, prompt, status }) => (
        <li key={id} className="flex items-center gap-2">
          <CornerDownRight className="size-4 shrink-0 text-muted" />
          <Link to="/turns/$id" params={{ id }} className="link max-w-1/2 shrink-0 truncate">
            Asked {agent}
          </Link>
          <span className="truncate text-muted">{prompt}</span>
          <StatusBadge status={status} />
        </li>
      ))}
    </ul>
  );
}

interface TurnStreamProps extends Pick<Turn, "status" | "error"> {
  turnId: string;
  agentId: string;
}

/** What an agent did in a turn: from the socket while that is open, and from the store afterwards. */
export function TurnStream({ turnId, agentId, status, error }: TurnStreamProps): ReactNode {
  const live = useLiveReply(turnId, isOpen(status));
  const open = isOpen(status) && !live.finished;
  const isWhole = live.outcome !== null;
  const stored = useQuery({ ...storedReplyQuery(turnId), enabled: !open && !isWhole });
  // What has streamed stays up until the stored reply replaces it.
  const streamed = open || isWhole || live.parts.length > 0 ? live.parts : undefined;
  const isWaking = live.parts.length === 0 && live.stages.length > 0 && live.stages.at(-1)?.stage !== "ready";

  return (
    <div className="space-y-3">
      <Loaded query={{ ...stored, data: stored.data ?? streamed }}>
        {(parts) => (
          <>
            <ReplyParts parts={parts} open={open} />
            {status === "completed" && parts.length === 0 && (
              <p className="text-muted">No reply is on record.</p>
            )}
            {parts.some((part) => part.type === "tool_call" && part.name.endsWith("ask_agent")) && (
              <Delegated turnId={turnId} />
            )}
          </>
        )}
      </Loaded>
      {open &&
        (isWaking ? (
          <ColdStart stages={live.stages} />
        ) : (
          <Waiting>{status === "queued" && live.parts.length === 0 ? "Queued" : "Working"}</Waiting>
        ))}
      {!isOpen(status) && <Ending status={status} error={error} agentId={agentId} />}
    </div>
  );
}
