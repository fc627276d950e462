import type { ReactNode } from "react";
import { VisibleText } from "../approvals/visible-text.tsx";
import { classes } from "../ui/classes.ts";
import { counted } from "../ui/format.ts";
import { ScrollBox } from "../ui/scroll-box.tsx";
import type { DiffLine } from "./diff-lines.ts";

const MOST_LINES = 500;

const LOOKS = {
  added: { Tag: "ins", sign: "+", row: "bg-accent-soft", mark: "text-accent" },
  removed: { Tag: "del", sign: "−", row: "bg-danger-soft", mark: "text-danger" },
  kept: { Tag: "span", sign: "", row: "", mark: "text-muted" },
  note: { Tag: "span", sign: "", row: "bg-sunken text-muted", mark: "" },
} as const;

export function DiffCounts({ lines }: { lines: DiffLine[] }): ReactNode {
  return (
    <span className="flex shrink-0 gap-1.5 font-mono text-xs">
      {(["added", "removed"] as const).map((kind) => {
        const total = lines.filter((line) => line.kind === kind).length;
        return (
          total > 0 && (
            <span key={kind} className={LOOKS[kind].mark}>
              {LOOKS[kind].sign}
              {total}
            </span>
          )
        );
      })}
    </span>
  );
}

function Line({ kind, number, text }: DiffLine): ReactNode {
  const { Tag, sign, row, mark } = LOOKS[kind];
  return (
    <div className={classes("flex pr-3", row)}>
      <span className={classes("w-10 shrink-0 text-right select-none", mark)}>{number}</span>
      <span className={classes("w-6 shrink-0 text-center select-none", mark)}>{sign}</span>
      <Tag className="min-w-0 whitespace-pre-wrap no-underline wrap-anywhere">
        <VisibleText text={text.replace(/\r$/, "")} />
      </Tag>
    </div>
  );
}

export function DiffView({ lines }: { lines: DiffLine[] }): ReactNode {
  const unshown = lines.length - MOST_LINES;
  return (
    <ScrollBox className="max-h-64 border-t font-mono text-xs/5">
      {lines.slice(0, MOST_LINES).map((line, index) => (
        <Line key={index} {...line} />
      ))}
      {unshown > 0 && <Line kind="note" text={`And ${counted(unshown, "more line")}`} />}
    </ScrollBox>
  );
}
