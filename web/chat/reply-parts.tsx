import { Brain } from "lucide-react";
import { memo, type NamedExoticComponent, type ReactNode } from "react";
import type { ReplyPart } from "../../src/turns/events.ts";
import { Markdown } from "../markdown/markdown.tsx";
import { FileView } from "./file-view.tsx";
import { Fold } from "./fold.tsx";
import { ToolCard } from "./tool-card.tsx";
import { TurnApproval } from "./turn-approval.tsx";

const GLIMPSE_CHARACTERS = 160;

function Reasoning({ text }: { text: string }): ReactNode {
  return (
    <div className="card rounded-lg">
      <Fold
        summary={
          <>
            <Brain className="size-4 shrink-0 text-muted" />
            <span className="font-medium">Reasoning</span>
            <span className="flex-1 truncate text-muted">{text.slice(0, GLIMPSE_CHARACTERS)}</span>
          </>
        }
      >
        <p className="text-sm/6 whitespace-pre-wrap text-muted wrap-anywhere">{text}</p>
      </Fold>
    </div>
  );
}

const Part: NamedExoticComponent<{ part: ReplyPart }> = memo(function Part({ part }): ReactNode {
  if (part.type === "text") return <Markdown text={part.text} />;
  if (part.type === "reasoning") return <Reasoning text={part.text} />;
  if (part.type === "approval") return <TurnApproval event={part} />;
  // A newer server may send a part that this page does not know.
  return part.type === "file" && <FileView file={part} />;
});

export function isPending(part: ReplyPart): boolean {
  return part.type === "approval" && part.status === "pending";
}

function isAskUser(part: ReplyPart): boolean {
  return part.type === "tool_call" && part.name === "ask_user";
}

interface Step {
  part: ReplyPart;
  /** The approvals and files of a tool call. */
  attached: ReplyPart[];
}

function stepsOf(parts: ReplyPart[]): Step[] {
  const steps: Step[] = [];
  // Some providers reuse an id in every step, so the latest call with it counts.
  const calls = new Map<string | null, Step>();
  for (const part of parts) {
    const call = "tool_call_id" in part ? calls.get(part.tool_call_id) : undefined;
    const step: Step = { part, attached: [] };
    // A question says all that its call would.
    if (call && part.type === "approval" && part.kind === "question" && isAskUser(call.part))
      call.part = part;
    else if (call) call.attached.push(part);
    else steps.push(step);
    if (part.type === "tool_call") calls.set(part.id, step);
  }
  return steps;
}

interface ReplyPartsProps {
  parts: ReplyPart[];
  /** The turn has not ended, so a call with no result is still running. */
  open?: boolean;
}

export function ReplyParts({ parts, open = false }: ReplyPartsProps): ReactNode {
  if (parts.length === 0) return null;
  const steps = stepsOf(parts);
  const asking = steps.findIndex(({ part, attached }) => [part, ...attached].some(isPending));
  return (
    <div className="space-y-3">
      {steps.map(({ part, attached }, index) =>
        part.type === "tool_call" ? (
          <div key={index} className="space-y-2">
            <ToolCard
              call={part}
              approval={attached.findLast((other) => other.type === "approval")?.status}
              held={asking >= 0 && index > asking}
              open={open}
            />
            {attached.map((other, position) => (
              <Part key={position} part={other} />
            ))}
          </div>
        ) : (
          <Part key={index} part={part} />
        ),
      )}
    </div>
  );
}
