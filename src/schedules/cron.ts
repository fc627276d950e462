import { parseExpression } from "./expression.ts";
import { DAY_MS, localTimesIn } from "./zone.ts";

/** Every slot after an instant, in order and once each, about a day's worth at a time. */
function* slotsAfter(cron: string, timezone: string, afterMs: number): Generator<number[]> {
  const { times, dayFrom } = parseExpression(cron);
  const instantsOf = localTimesIn(timezone);
  // A skipped time can move past midnight, among the next day's slots, so each day waits for the next.
  let held: number[] = [];
  let day = dayFrom((Math.floor(afterMs / DAY_MS) - 2) * DAY_MS);
  while (day !== undefined) {
    const instants = instantsOf(day, times);
    const earliest = Math.min(...instants);
    yield held.filter((slot) => slot < earliest);
    const open = [...held.filter((slot) => slot >= earliest), ...instants.filter((slot) => slot > afterMs)];
    held = open.sort((a, b) => a - b).filter((slot, index) => slot !== open[index - 1]);
    day = dayFrom(day + DAY_MS);
  }
  yield held;
}

/** The next `count` slots after an instant. All times are Unix milliseconds. */
export function nextRuns(cron: string, timezone: string, afterMs: number, count: number): number[] {
  const runs: number[] = [];
  for (const slots of slotsAfter(cron, timezone, afterMs)) {
    runs.push(...slots);
    if (runs.length >= count) break;
  }
  return runs.slice(0, count);
}

/** From a slot that is due: the latest one due by now, how many that passes over, and the one to come. */
export function catchUp(cron: string, timezone: string, dueMs: number, nowMs: number) {
  let latest = dueMs;
  let missed = 0;
  for (const slots of slotsAfter(cron, timezone, dueMs)) {
    const due = slots.filter((slot) => slot <= nowMs);
    latest = due.at(-1) ?? latest;
    missed += due.length;
    const next = slots[due.length];
    if (next !== undefined) return { latest, missed, next };
  }
  return { latest, missed, next: null };
}

export function describeCron(cron: string, timezone: string): string {
  return `${parseExpression(cron).words} (${timezone})`;
}
