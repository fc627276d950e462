import { RockpoolError } from "../../src/errors.ts";
import { describeCron, nextRuns } from "../../src/schedules/cron.ts";
import { describeMoment } from "../../src/schedules/zone.ts";
import type { ScheduleRow } from "./schema.ts";

type Timing = Pick<ScheduleRow, "cron" | "runAt" | "timezone">;
type TimingFields = { cron?: string; run_at?: number; timezone?: string };

/** A `run_at` of "now" is a little past when it arrives, and clocks differ. */
const GRACE_MS = 60_000;

const UNSET: Timing = { cron: null, runAt: null, timezone: "UTC" };

/** The timing that these fields leave, with its description. `cron` and `run_at` replace each other. */
export function timingOf(fields: TimingFields, present: Timing = UNSET): Timing & { description: string } {
  const timezone = fields.timezone ?? present.timezone;
  const cron = fields.cron ?? (fields.run_at === undefined ? present.cron : null);
  const keptRunAt = fields.cron === undefined ? present.runAt : null;
  const runAt = fields.run_at === undefined ? keptRunAt : fields.run_at * 1000;
  if (cron !== null && runAt === null) {
    return { cron, runAt, timezone, description: describeCron(cron, timezone) };
  }
  if (cron === null && runAt !== null) {
    return { cron, runAt, timezone, description: describeMoment(runAt, timezone) };
  }
  const message = "Give exactly one of `cron`, to repeat, and `run_at`, to run once.";
  throw new RockpoolError("invalid_request", message, { param: "cron" });
}

export function sameSlots(a: Timing, b: Timing): boolean {
  return a.cron === b.cron && a.runAt === b.runAt && (a.cron === null || a.timezone === b.timezone);
}

export function firstSlot({ cron, runAt, timezone }: Timing, now: number): number | null {
  if (cron !== null) return nextRuns(cron, timezone, now, 1)[0] ?? null;
  if (runAt === null || runAt >= now - GRACE_MS) return runAt;
  const message = `\`run_at\` is in the past (${new Date(runAt).toISOString()}). Set a later time.`;
  throw new RockpoolError("invalid_request", message, { param: "run_at" });
}
