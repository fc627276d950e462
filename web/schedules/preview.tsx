import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { CalendarClock } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { isRefusal } from "../api/client.ts";
import { dateAndTime } from "../ui/format.ts";
import { ErrorNotice } from "../ui/notice.tsx";
import { previewQuery } from "./queries.ts";
import { cronOf, runAtOf, type Timing } from "./timing.ts";

const TYPING_PAUSE_MS = 250;

interface Preview {
  /** Undefined while the fields make no schedule. */
  shown: { description: string; runs: number[]; timeZone: string } | undefined;
  error: Error | null;
}

export function usePreview(typed: Timing): Preview {
  const [timing, setTiming] = useState<Timing>(typed);
  useEffect(() => {
    const timer = window.setTimeout(() => setTiming(typed), TYPING_PAUSE_MS);
    return () => window.clearTimeout(timer);
  }, [typed]);

  const [cron, timeZone] = [cronOf(timing), timing.timezone.trim()];
  const enabled = Boolean(cron && timeZone);
  const { data, error } = useQuery({
    ...previewQuery(cron, timeZone),
    enabled,
    placeholderData: keepPreviousData,
  });
  if (timing.repeat !== "once") return { shown: enabled && !error ? data : undefined, error };
  const runAt = runAtOf(timing);
  return {
    shown: runAt === null ? undefined : { description: `Once (${timeZone})`, runs: [runAt], timeZone },
    error: null,
  };
}

export function PreviewCard({ preview: { shown, error } }: { preview: Preview }): ReactNode {
  return (
    <section
      aria-label="Preview"
      aria-live="polite"
      className="rounded-lg border bg-sunken p-4 text-[0.8125rem]"
    >
      <p className="flex gap-2 text-sm font-medium wrap-anywhere">
        <CalendarClock className="mt-0.5 size-4 shrink-0 text-accent" />
        {shown?.description ?? <span className="font-normal text-muted">The next runs show here.</span>}
      </p>
      {shown && (
        <ol aria-label="Next runs" className="mt-3 space-y-1.5 border-t pt-3 text-muted tabular-nums">
          {shown.runs.map((run) => (
            <li key={run}>
              {dateAndTime(run, { weekday: "short", year: "numeric", timeZone: shown.timeZone })}
            </li>
          ))}
        </ol>
      )}
      {!isRefusal(error) && <ErrorNotice error={error} />}
    </section>
  );
}
