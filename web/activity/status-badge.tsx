import type { ReactNode } from "react";
import type { ScheduleRun } from "../../src/api/schedules.ts";
import type { TurnStatus } from "../../src/api/turns.ts";
import { Badge, type Tone } from "../ui/badge.tsx";

type Status = TurnStatus | ScheduleRun["status"];

const STATUSES: Record<Status, { label: string; tone: Tone }> = {
  queued: { label: "Queued", tone: "neutral" },
  running: { label: "Running", tone: "warning" },
  completed: { label: "Completed", tone: "good" },
  failed: { label: "Failed", tone: "danger" },
  cancelled: { label: "Cancelled", tone: "neutral" },
  interrupted: { label: "Interrupted", tone: "danger" },
  skipped: { label: "Skipped", tone: "neutral" },
};

export function isOpen(status: Status): status is "queued" | "running" {
  return status === "queued" || status === "running";
}

/** Of a turn, or of a schedule's run. */
export function StatusBadge({ status }: { status: Status }): ReactNode {
  const { label, tone } = STATUSES[status];
  return (
    <Badge tone={tone} dot={isOpen(status)}>
      {label}
    </Badge>
  );
}
