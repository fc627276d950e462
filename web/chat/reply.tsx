import { RotateCcw } from "lucide-react";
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
import { Part } from "./reply-parts.tsx";
import { Ending, Waiting } from "./reply-status.tsx";

interface ReplyProps {
  turn: string;
  agentName: string;
  agentId: string | undefined;
  stored: Message | undefined;
  /** An earlier turn of the conversation is still open. */
  queued: boolean;
  /** Given for the last reply only. */
  onRetry: (() => void) | undefined;
}

function storedParts({ parts, content }: Message): ReplyPart[] {
  return parts ?? (content ? [{ type: "text", text: content }] : []);
}

export const Reply: NamedExoticComponent<ReplyProps> = memo(function Reply(props): ReactNode {
  const { turn, agentName, agentId, stored, queued, onRetry } = props;
  const live = useLiveReply(turn, !stored && !queued);
  const awaitsStored = live.finished && !stored;
  useEffect(() => {
    if (awaitsStored) void refetch(["transcript"]);
  }, [awaitsStored]);

  const parts = stored ? storedParts(stored) : live.parts;
  const ending = stored ?? live.outcome;
  const text = replyText(parts);
  const waking = parts.length === 0 && live.stages.length > 0 && live.stages.at(-1)?.stage !== "ready";

  return (
    <article aria-label={`Reply from ${agentName}`} aria-busy={!stored} className="space-y-3">
      <p className="flex items-center gap-2 text-[0.8125rem] font-semibold">
        <LogoMark className="size-5" />
        <span className="truncate">{agentName}</span>
      </p>
      {parts.map((part, index) => (
        <Part key={index} part={part} open={!ending} />
      ))}
      {ending?.status === "completed" && parts.length === 0 && (
        <p className="text-muted">The reply was empty.</p>
      )}
      {ending && <Ending status={ending.status} error={ending.error} agentId={agentId} />}
      {!ending &&
        (waking ? <ColdStart stages={live.stages} /> : <Waiting>{queued ? "Queued" : "Working"}</Waiting>)}
      {ending && (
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
