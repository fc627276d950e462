import { Ban, Check, CircleSlash, type LucideIcon, TimerOff } from "lucide-react";
import type { ReactNode } from "react";
import type { Approval } from "../../src/api/approvals.ts";
import { useAccount } from "../api/queries.ts";
import { Badge, type Tone } from "../ui/badge.tsx";
import { classes } from "../ui/classes.ts";

type Status = Approval["status"];

const LOOKS: Record<Status, { word: string; tone: Tone; icon: LucideIcon; why?: string }> = {
  pending: { word: "Waiting", tone: "warning", icon: Check },
  approved: { word: "Approved", tone: "good", icon: Check },
  answered: { word: "Answered", tone: "good", icon: Check },
  denied: { word: "Denied", tone: "danger", icon: Ban },
  expired: { word: "Expired", tone: "neutral", icon: TimerOff, why: "nobody answered in time" },
  cancelled: { word: "Cancelled", tone: "neutral", icon: CircleSlash, why: "its turn ended first" },
};

export function StatusBadge({ status }: { status: Status }): ReactNode {
  return <Badge tone={LOOKS[status].tone}>{LOOKS[status].word}</Badge>;
}

interface OutcomeProps extends Pick<Approval, "status" | "answer"> {
  answered_by?: string | null;
  /** This page's own answer was not the first. */
  cameLate?: boolean;
}

/** How an approval was settled, in a line. */
export function Outcome({ status, answer, answered_by, cameLate }: OutcomeProps): ReactNode {
  const { user } = useAccount();
  const { word, tone, icon: Icon, why } = LOOKS[status];
  const isYou = answered_by === user.id;
  const by = answered_by && ` by ${isYou ? `you${cameLate ? ", elsewhere" : ""}` : answered_by}`;
  const detail = answer ?? why;
  return (
    <p className="flex gap-2 text-[0.8125rem]/5 text-muted">
      <Icon className={classes("mt-0.5 size-4 shrink-0", tone === "good" && "text-accent")} />
      <span className="min-w-0 whitespace-pre-wrap wrap-anywhere">
        {cameLate ? `Already ${word.toLowerCase()}` : word}
        {by}
        {detail && ": "}
        <span className={why ? undefined : "text-ink"}>{detail}</span>
      </span>
    </p>
  );
}
