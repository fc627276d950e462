import { Check, LoaderCircle } from "lucide-react";
import { Progress as Radix } from "radix-ui";
import type { ReactNode } from "react";
import type { Progress } from "../../src/api/runners.ts";
import { classes } from "../ui/classes.ts";
import { megabytes } from "../ui/format.ts";

const TITLE = "Waking the agent";

const STAGES = new Map<string, string>([
  ["resuming", "Resuming the runner"],
  ["creating", "Starting the agent"],
  ["image_pull", "Downloading the image"],
  ["image_build", "Building the image"],
  ["docker_run", "Starting the container"],
  ["health_wait", "Waiting for the agent to be ready"],
]);

function detailOf({ bytes, total_bytes, message }: Progress, label: string): string | null {
  if (bytes !== undefined && total_bytes)
    return `${megabytes(bytes / 2 ** 20)} of ${megabytes(total_bytes / 2 ** 20)}`;
  return message === label || message === TITLE ? null : message;
}

function Stage({ report, current }: { report: Progress; current: boolean }): ReactNode {
  // A newer host may name a stage that this page does not know.
  const label = STAGES.get(report.stage) ?? report.message;
  const detail = current && detailOf(report, label);
  const Icon = current ? LoaderCircle : Check;
  return (
    <li aria-current={current ? "step" : undefined} className="flex gap-2">
      <Icon
        className={classes("mt-0.5 size-3.5 shrink-0 text-accent", current && "motion-safe:animate-spin")}
      />
      <div className="min-w-0">
        <p className={classes("truncate", !current && "text-muted")}>{label}</p>
        {detail && <p className="truncate text-muted tabular-nums">{detail}</p>}
      </div>
    </li>
  );
}

/** The stages so far. Which ones follow depends on the host, so none is promised. */
export function ColdStart({ stages }: { stages: Progress[] }): ReactNode {
  const progress = stages.at(-1)?.progress ?? 0;
  return (
    <div className="card max-w-sm space-y-2.5 rounded-lg p-3 text-[0.8125rem]">
      <div className="flex justify-between font-medium">
        <span>{TITLE}</span>
        <span className="text-muted tabular-nums">{Math.round(progress)}%</span>
      </div>
      <Radix.Root value={progress} aria-label={TITLE} className="h-1.5 overflow-hidden rounded-full bg-wash">
        <Radix.Indicator
          className="h-full rounded-full bg-accent duration-500 motion-safe:transition-[width]"
          style={{ width: `${progress}%` }}
        />
      </Radix.Root>
      <ol aria-label="Stages" className="space-y-1">
        {stages.map((report) => (
          <Stage key={report.stage} report={report} current={report === stages.at(-1)} />
        ))}
      </ol>
    </div>
  );
}
