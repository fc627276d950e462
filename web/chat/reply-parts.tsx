import { Brain, ChevronRight, type LucideIcon, Wrench } from "lucide-react";
import { memo, type NamedExoticComponent, type ReactNode } from "react";
import type { ReplyPart } from "../../src/turns/events.ts";
import type { ToolCallPart } from "../../src/turns/reply.ts";
import { Markdown } from "../markdown/markdown.tsx";
import { Badge } from "../ui/badge.tsx";
import { ScrollBox } from "../ui/scroll-box.tsx";

function Fold({
  icon: Icon,
  summary,
  children,
}: {
  icon: LucideIcon;
  summary: ReactNode;
  children: ReactNode;
}): ReactNode {
  return (
    <details className="group card rounded-lg">
      <summary className="flex h-10 list-none items-center gap-2.5 rounded-lg px-3 text-[0.8125rem] hover:bg-wash/50">
        <Icon className="size-4 shrink-0 text-muted" />
        {summary}
        <ChevronRight className="size-4 shrink-0 text-muted group-open:rotate-90" />
      </summary>
      <div className="space-y-3 border-t p-3">{children}</div>
    </details>
  );
}

function indented(text: string): string {
  try {
    const value: unknown = JSON.parse(text);
    return typeof value === "object" ? JSON.stringify(value, null, 2) : text;
  } catch {
    // Still arriving, or never JSON.
    return text;
  }
}

function ToolText({ label, text }: { label: string; text: string }): ReactNode {
  return (
    <div>
      <p className="mb-1 text-xs font-medium text-muted">{label}</p>
      <ScrollBox className="max-h-64 rounded-md bg-sunken p-2.5">
        <pre className="text-xs/5 whitespace-pre-wrap wrap-anywhere">{text || "(empty)"}</pre>
      </ScrollBox>
    </div>
  );
}

function toolStatus({ result }: ToolCallPart, open: boolean): ReactNode {
  if (result) return result.is_error ? <Badge tone="danger">Failed</Badge> : <Badge tone="good">Done</Badge>;
  return open ? (
    <Badge tone="warning" dot>
      Running
    </Badge>
  ) : (
    <Badge>No result</Badge>
  );
}

function ToolCard({ call, open }: { call: ToolCallPart; open: boolean }): ReactNode {
  return (
    <Fold
      icon={Wrench}
      summary={
        <>
          <code className="truncate font-medium">{call.name}</code>
          <code className="flex-1 truncate text-xs text-muted">{call.arguments.slice(0, 120)}</code>
          {toolStatus(call, open)}
        </>
      }
    >
      <ToolText label="Arguments" text={indented(call.arguments)} />
      {call.result && <ToolText label="Result" text={call.result.output} />}
    </Fold>
  );
}

interface PartProps {
  part: ReplyPart;
  /** The turn has not ended, so more may come. */
  open: boolean;
}

export const Part: NamedExoticComponent<PartProps> = memo(function Part({ part, open }): ReactNode {
  if (part.type === "text") return <Markdown text={part.text} />;
  if (part.type === "tool_call") return <ToolCard call={part} open={open} />;
  return (
    <Fold icon={Brain} summary={<span className="flex-1 font-medium">Reasoning</span>}>
      <p className="text-sm/6 whitespace-pre-wrap text-muted wrap-anywhere">{part.text}</p>
    </Fold>
  );
});
