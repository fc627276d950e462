import { Timer } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import type { Approval } from "../../src/api/approvals.ts";
import { nowSeconds } from "../../src/time.ts";
import { classes } from "../ui/classes.ts";

const URGENT_SECONDS = 30;

function clock(seconds: number): string {
  const minutes = Math.floor(seconds / 60);
  if (minutes >= 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return `${minutes}:${String(seconds % 60).padStart(2, "0")}`;
}

/** It only informs. This device's clock may be wrong, so the server says when time is up. */
export function Countdown({ approval: { created_at, expires_at } }: { approval: Approval }): ReactNode {
  const [now, setNow] = useState<number>(nowSeconds);
  useEffect(() => {
    const timer = window.setInterval(() => setNow(nowSeconds()), 1_000);
    return () => window.clearInterval(timer);
  }, []);

  const left = Math.max(0, expires_at - Math.max(now, created_at));
  return (
    <span
      role="timer"
      title="With no answer by then, it is denied"
      className={classes(
        "flex h-5.5 shrink-0 items-center gap-1 text-xs font-medium tabular-nums",
        left <= URGENT_SECONDS ? "text-danger" : "text-warning",
      )}
    >
      <Timer className="size-3.5" />
      {clock(left)} left
    </span>
  );
}
