import { useMutation } from "@tanstack/react-query";
import { type ReactNode, type Ref, useImperativeHandle } from "react";
import type { Message } from "../../src/api/conversations.ts";
import { Button } from "../ui/button.tsx";
import { JumpToLatest } from "../ui/jump-to-latest.tsx";
import { ErrorNotice, Notice } from "../ui/notice.tsx";
import { ScrollBox } from "../ui/scroll-box.tsx";
import { useFollowScroll } from "../ui/use-follow-scroll.ts";
import { FileView } from "./file-view.tsx";
import { Reply } from "./reply.tsx";
import { isOvertaken, type Row } from "./rows.ts";
import { loadEarlier, type Transcript } from "./transcript-query.ts";

export interface TranscriptHandle {
  follow: () => void;
}

interface TranscriptViewProps {
  ref: Ref<TranscriptHandle>;
  transcript: Transcript;
  rows: Row[];
  agentName: string;
  agentId: string | undefined;
  steerable: boolean;
  currentTurn: string | undefined;
  onRetry: (() => void) | undefined;
}

function PlainMessage({ message: { role, content, parts } }: { message: Message }): ReactNode {
  if (role !== "user") {
    return (
      <Notice tone={role === "error" ? "danger" : "neutral"}>
        <p className="whitespace-pre-wrap">{content}</p>
      </Notice>
    );
  }
  return (
    <article aria-label="You" className="ml-auto flex max-w-[85%] flex-wrap items-end justify-end gap-2">
      {parts?.map((part) => part.type === "file" && <FileView key={part.id} file={part} />)}
      <div className="w-full">
        <div className="ml-auto w-fit rounded-2xl rounded-br-md bg-accent-soft px-4 py-2.5 text-[0.9375rem]/6 whitespace-pre-wrap wrap-anywhere">
          {content}
        </div>
      </div>
    </article>
  );
}

export function TranscriptView(props: TranscriptViewProps): ReactNode {
  const { ref, transcript, rows, agentName, agentId, steerable, currentTurn, onRetry } = props;
  const { viewport, following, follow } = useFollowScroll(rows[0]?.key);
  useImperativeHandle(ref, () => ({ follow }));
  const earlier = useMutation({
    mutationFn: (cursor: string) => loadEarlier(transcript.conversation.id, cursor),
  });
  const cursor = transcript.next_cursor;

  return (
    <div className="relative flex min-h-0 flex-1 flex-col">
      <ScrollBox ref={viewport} role="region" aria-label="Transcript" className="flex-1">
        <div className="mx-auto max-w-3xl space-y-5 px-4 py-6 sm:px-6">
          {cursor && (
            <div className="text-center">
              <Button size="small" busy={earlier.isPending} onClick={() => earlier.mutate(cursor)}>
                Show earlier messages
              </Button>
            </div>
          )}
          <ErrorNotice error={earlier.error} />
          {rows.length === 0 && <p className="py-12 text-center text-muted">Nothing has been said yet.</p>}
          {rows.map((row, index) =>
            row.kind === "message" ? (
              <PlainMessage key={row.key} message={row.message} />
            ) : (
              <Reply
                key={row.key}
                turn={row.key}
                agentName={agentName}
                agentId={agentId}
                stored={row.stored}
                queued={!row.stored && row.key !== currentTurn}
                steerable={steerable}
                overtaken={isOvertaken(row.stored, rows[index + 1])}
                onRetry={row === rows.at(-1) ? onRetry : undefined}
              />
            ),
          )}
        </div>
      </ScrollBox>
      {!following && <JumpToLatest onClick={follow} />}
    </div>
  );
}
