import { memo, type NamedExoticComponent, type ReactNode } from "react";
import type { ApprovalEvent } from "../../src/turns/events.ts";
import type { ToolCallPart } from "../../src/turns/reply.ts";
import { ArgumentList } from "../approvals/argument-list.tsx";
import { Badge, type Tone } from "../ui/badge.tsx";
import { ScrollBox } from "../ui/scroll-box.tsx";
import { CallLine } from "./call-line.tsx";
import { diffLines } from "./diff-lines.ts";
import { DiffCounts, DiffView } from "./diff-view.tsx";
import { Fold } from "./fold.tsx";

interface ToolCardProps {
  call: ToolCallPart;
  /** Of the call's approval, if it has one. */
  approval: ApprovalEvent["status"] | undefined;
  /** An earlier call waits for its approval. */
  held: boolean;
  open: boolean;
}

function stateOf({ call, approval, held, open }: ToolCardProps): [word: string, tone: Tone] {
  if (approval === "denied" || approval === "expired") return ["Denied", "neutral"];
  if (call.blocked) return ["Blocked", "danger"];
  if (call.result) return call.result.is_error ? ["Failed", "danger"] : ["Done", "good"];
  if (!open) return ["No result", "neutral"];
  if (approval === "pending") return ["Waiting", "warning"];
  return held && !approval ? ["Queued", "neutral"] : ["Running", "warning"];
}

export const ToolCard: NamedExoticComponent<ToolCardProps> = memo(function ToolCard(props): ReactNode {
  const { name, arguments: json, result } = props.call;
  const [word, tone] = stateOf(props);
  const changes = result?.diff ? diffLines(result.diff) : undefined;
  return (
    <div className="card overflow-hidden rounded-lg">
      <Fold
        summary={
          <>
            <CallLine name={name} json={json} />
            {changes && <DiffCounts lines={changes} />}
            <Badge tone={tone} dot={tone === "warning"}>
              {word}
            </Badge>
          </>
        }
      >
        <ScrollBox className="max-h-80">
          <ArgumentList tool={name} json={json} />
        </ScrollBox>
        {result && (
          <div>
            <p className="mb-1 text-xs font-medium text-muted">Result</p>
            <ScrollBox className="max-h-64 rounded-md border bg-sunken px-2.5 py-1.5">
              <pre className="text-xs/5 whitespace-pre-wrap wrap-anywhere">{result.output || "(empty)"}</pre>
            </ScrollBox>
          </div>
        )}
      </Fold>
      {changes && <DiffView lines={changes} />}
    </div>
  );
});
