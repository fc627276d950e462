import { CornerDownRight, RotateCcw } from "lucide-react";
import { memo, type NamedExoticComponent, type ReactNode, useEffect } from "react";
import type { Message } from "../../src/api/conversations.ts";
import type { ReplyPart } from "../../src/turns/events.ts";
import { replyText } from "../../src/turns/reply.ts";
import { refetch } from "../api/cache.ts";
import { useLiveReply } from "../live/live.ts";
import { Button } from "../ui/button.tsx";
import { CopyButton } from "../ui/copy-button.tsx";
import { LogoMark } from "../ui/logo.tsx";
import { ColdStart } from "./cold-start.tsx";
import { DelegatedApprovals } from "./delegated-approvals.tsx";
import { isPending, ReplyParts } from "./reply-parts.tsx";
import { Ending, Waiting } from "./reply-status.tsx";

interface ReplyProps {
  turn: string;
  agentName: string;
  agentId: string | undefined;
  stored: Message | undefined;
  /** An earlier turn of the conversation is still open. */
  queued: boolean;
  /** The agent takes a message sent during a turn at its next step. */
  steerable: boolean;
  /** The next message came before this reply had ended. */
  overtaken: boolean;
  /** Given for the last reply only. */
  onRetry: (() => void) | undefined;
}

function storedParts({ parts, content }: Message): ReplyPart[] {
  return parts ?? (content ? [{ type: "text", text: content }] : []);
}

export const Reply: NamedExoticComponent<ReplyProps> = memo(function Reply(props): ReactNode {
  const { turn, agentName, agentId, stored, queued, steerable, overtaken, onRetry } = props;
  const live = useLiveReply(turn, !stored && !queued);
  const awaitsStored = live.finished && !stored;
  useEffect(() => {
    if (awaitsStored) void refetch(["transcript"]);
  }, [awaitsStored]);

  const parts = stored ? storedParts(stored) : live.parts;
  const ending = stored ?? live.outcome;
  const text = replyText(parts);
  const waking = parts.length === 0 && live.stages.length > 0 && live.stages.at(-1)?.stage !== "ready";
  const completed = ending?.status === "completed";
  const steered = completed && steerable && overtaken && parts.at(-1)?.type !== "text";

  function activity(): string {
    if (queued) return steerable ? "Queued for the agent's next step" : "Queued";
    return parts.some(isPending) ? "Waiting for your answer" : "Working";
  }

  return (
    <article aria-label={`Reply from ${agentName}`} aria-busy={!stored} className="space-y-3">
      <p className="flex items-center gap-2 text-[0.8125rem] font-semibold">
        <LogoMark className="size-5" />
        <span className="truncate">{agentName}</span>
      </p>
      <ReplyParts parts={parts} open={!ending} />
      {!ending && !queued && <DelegatedApprovals turn={turn} />}
      {steered && (
        <p className="flex items-center gap-2 text-[0.8125rem] text-muted">
          <CornerDownRight className="size-4 shrink-0" />
          Went on with your next message
        </p>
      )}
      {completed && !steered && parts.length === 0 && <p className="text-muted">The reply was empty.</p>}
      {ending && <Ending status={ending.status} error={ending.error} agentId={agentId} />}
      {!ending && (waking ? <ColdStart stages={live.stages} /> : <Waiting>{activity()}</Waiting>)}
      {ending && (text || onRetry || !stored) && (
        <div className="-ml-2 flex h-8 items-center">
          {text && <CopyButton text={text} label="Copy reply" />}
          {onRetry && (
            <Button variant="ghost" size="small" icon={RotateCcw} onClick={onRetry}>
              Retry
            </Button>
          )}
        </div>
      )}
    </article>
  );
});
