import { useQuery } from "@tanstack/react-query";
import { Link, type LinkProps } from "@tanstack/react-router";
import { Bot, CalendarClock, Coins, Inbox, type LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import type { Agent } from "../../src/api/agents.ts";
import type { Schedule } from "../../src/api/schedules.ts";
import type { Counters } from "../../src/api/usage.ts";
import { pendingQuery } from "../approvals/queries.ts";
import { classes } from "../ui/classes.ts";
import { count, counted, dateAndTime, shortCount } from "../ui/format.ts";
import { costText } from "../usage/measures.ts";

interface CardProps extends Pick<LinkProps, "to" | "search"> {
  label: string;
  icon: LucideIcon;
  /** Undefined while it loads. */
  value: string | undefined;
  note: string | undefined;
  needsAttention?: boolean;
}

function Card({ label, icon: Icon, value, note, needsAttention, ...target }: CardProps): ReactNode {
  return (
    <li
      className={classes(
        "card relative min-w-0 p-4 hover:border-accent",
        needsAttention && "border-warning/40 bg-warning-soft",
      )}
    >
      <div className="flex items-center justify-between gap-2 text-[0.8125rem] text-muted">
        {/* The link covers its card. */}
        <Link {...target} className="rounded-xs after:absolute after:inset-0">
          {label}
        </Link>
        <Icon className={classes("size-4 shrink-0 max-sm:hidden", needsAttention && "text-warning")} />
      </div>
      <p className="mt-1 text-2xl font-semibold tracking-tight tabular-nums wrap-anywhere">{value ?? "…"}</p>
      <p className="min-h-5 text-xs/5 text-muted">{note}</p>
    </li>
  );
}

function spendNote({ cost_usd, unpriced_requests, tokens_in, tokens_out }: Counters): string {
  if (cost_usd && unpriced_requests > 0) return `+ unknown, for ${counted(unpriced_requests, "call")}`;
  return `${shortCount(tokens_in + tokens_out)} tokens`;
}

interface SummaryCardsProps {
  agents: Agent[] | undefined;
  schedules: Schedule[] | undefined;
  today: Counters | undefined;
}

export function SummaryCards({ agents, schedules, today }: SummaryCardsProps): ReactNode {
  const pending = useQuery(pendingQuery).data;
  const active = schedules?.filter(({ status }) => status === "active");
  const next = Math.min(...(active ?? []).map(({ next_run_at }) => next_run_at ?? Infinity));
  return (
    <ul aria-label="Summary" className="grid grid-cols-2 gap-3 md:grid-cols-4">
      <Card
        label="Agents working"
        to="/agents"
        icon={Bot}
        value={agents && count(agents.filter(({ open_turns }) => open_turns > 0).length)}
        note={agents && `of ${count(agents.length)}`}
      />
      <Card
        label="Pending approvals"
        to="/approvals"
        icon={Inbox}
        value={pending && count(pending.length)}
        note={pending && (pending.length > 0 ? "Waiting for you" : "Nothing waits")}
        needsAttention={Boolean(pending?.length)}
      />
      <Card
        label="Active schedules"
        to="/schedules"
        icon={CalendarClock}
        value={active && count(active.length)}
        note={active && (Number.isFinite(next) ? `Next ${dateAndTime(next)}` : "Nothing is due")}
      />
      <Card
        label="Spend today"
        to="/usage"
        search={{ range: "today" }}
        icon={Coins}
        value={today && costText(today.cost_usd ? { ...today, unpriced_requests: 0 } : today)}
        note={today && spendNote(today)}
      />
    </ul>
  );
}
