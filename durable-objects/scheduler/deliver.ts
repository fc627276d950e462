import { and, eq, isNotNull, lte } from "drizzle-orm";
import { RockpoolError } from "../../src/errors.ts";
import { interruption } from "../../src/turns/outcomes.ts";
import { armAlarm } from "./alarm.ts";
import type { SchedulerContext } from "./context.ts";
import { finishRun } from "./finish.ts";
import { notices, type RunRow, runs } from "./schema.ts";
import { findSchedule } from "./store.ts";
import { askTenant, CALL_LEASE_MS, retryTime } from "./tenant.ts";

const HOUR_MS = 3_600_000;
/** Well inside the day for which the Tenant remembers a turn's id, so that asking again never runs it twice. */
const START_WITHIN_MS = 12 * HOUR_MS;
/** Longer than any turn may take, with its wait for a host. */
const END_WITHIN_MS = 25 * HOUR_MS;

function dueRuns({ db }: SchedulerContext, now: number): RunRow[] {
  return db.select().from(runs).where(lte(runs.wakeAt, now)).all();
}

/** Ends the runs that the Tenant never took or never reported on, which would otherwise skip every later slot. */
export function abandonLostRuns(scheduler: SchedulerContext, now: number): void {
  for (const { id: runId, request, startedAt } of dueRuns(scheduler, now)) {
    if (!request) {
      const error = interruption("its end was never reported").detail;
      finishRun(scheduler, { runId, status: "interrupted", error, costUsd: null });
    } else if (now - startedAt > START_WITHIN_MS) {
      const message = "An outage kept this run from starting. Run the schedule now if it is still wanted.";
      const error = new RockpoolError("unavailable", message).detail;
      finishRun(scheduler, { runId, status: "failed", error, costUsd: null });
    }
  }
}

/** Asks the Tenant for the run's turn. The run may have ended, or been deleted, by the time that it answers. */
export async function startRun(scheduler: SchedulerContext, run: RunRow): Promise<void> {
  const schedule = findSchedule(scheduler, run.scheduleId);
  if (!schedule || !run.request) return;
  const unanswered = and(eq(runs.id, run.id), isNotNull(runs.request));
  const change = (values: Partial<RunRow>) => scheduler.db.update(runs).set(values).where(unanswered).run();

  change({ attempts: run.attempts + 1, wakeAt: Date.now() + CALL_LEASE_MS });
  await armAlarm(scheduler);
  const answer = await askTenant(scheduler.tenants, schedule.tenantId, "startScheduledTurn", run.request);
  if (!answer) change({ wakeAt: retryTime(run.attempts) });
  else if (answer.ok) change({ request: null, wakeAt: Date.now() + END_WITHIN_MS });
  else {
    change({ turnId: null });
    const error = new RockpoolError(answer.code, answer.message, answer.options).detail;
    finishRun(scheduler, { runId: run.id, status: "failed", error, costUsd: 0 });
  }
  await armAlarm(scheduler);
}

async function sendNotice(scheduler: SchedulerContext, row: typeof notices.$inferSelect): Promise<void> {
  const { db, tenants } = scheduler;
  const thisOne = eq(notices.id, row.id);
  if (await askTenant(tenants, row.tenantId, "schedulePaused", row.notice))
    db.delete(notices).where(thisOne).run();
  else
    db.update(notices)
      .set({ attempts: row.attempts + 1, wakeAt: retryTime(row.attempts) })
      .where(thisOne)
      .run();
}

export async function deliverDue(scheduler: SchedulerContext, now: number): Promise<void> {
  const dueNotices = scheduler.db.select().from(notices).where(lte(notices.wakeAt, now)).all();
  await Promise.all([
    ...dueRuns(scheduler, now).map((run) => startRun(scheduler, run)),
    ...dueNotices.map((notice) => sendNotice(scheduler, notice)),
  ]);
}
