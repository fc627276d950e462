import type { Schedule } from "../../src/api/schedules.ts";
import { DAY_MS, localTimesIn } from "../../src/schedules/zone.ts";
import { toSeconds } from "../../src/time.ts";

export const REPEATS = {
  hourly: "Every hour",
  daily: "Every day",
  weekdays: "Monday to Friday",
  weekly: "Every week",
  monthly: "Every month",
  cron: "By a cron expression",
  once: "Once",
} as const;
export type Repeat = keyof typeof REPEATS;

/** The fields that say when, as they are typed. `repeat` decides which of them count. */
export interface Timing {
  repeat: Repeat;
  /** Such as "09:00". */
  time: string;
  weekday: string;
  day: string;
  cron: string;
  /** Such as "2030-01-31T09:00", on the clocks of `timezone`. */
  moment: string;
  timezone: string;
}

/** Empty for `once`, and while a field is empty. */
export function cronOf({ repeat, time, weekday, day, cron }: Timing): string {
  if (repeat === "once") return "";
  if (repeat === "cron") return cron.trim();
  if (repeat === "hourly") return "0 * * * *";
  if (!time) return "";
  const [hour, minute] = time.split(":").map(Number);
  const days = { daily: "* * *", weekdays: "* * 1-5", weekly: `* * ${weekday}`, monthly: `${day} * *` };
  return `${minute} ${hour} ${days[repeat]}`;
}

/** What the zone's clocks show at that moment, as `Timing.moment` holds it. */
function wallClock(seconds: number, timeZone: string): string {
  // Swedish writes a date and time as ISO 8601 does.
  const shown = new Date(seconds * 1000).toLocaleString("sv", { timeZone });
  return shown.replace(" ", "T").slice(0, 16);
}

/** Null while the moment or the zone is not a real one. */
export function runAtOf({ moment, timezone }: Timing): number | null {
  const clock = Date.parse(`${moment}Z`);
  const time = clock % DAY_MS;
  try {
    const [instant] = localTimesIn(timezone.trim())(clock - time, [time]);
    return instant === undefined ? null : toSeconds(instant);
  } catch {
    return null;
  }
}

export function newTiming(timezone: string): Timing {
  const moment = `${wallClock(toSeconds(Date.now() + DAY_MS), timezone).slice(0, 10)}T09:00`;
  return { repeat: "daily", time: "09:00", weekday: "1", day: "1", cron: "", moment, timezone };
}

/** The preset that gives exactly this schedule, if there is one. */
export function timingOf({ cron, run_at, timezone }: Schedule): Timing {
  const blank = newTiming(timezone);
  if (cron === null) return { ...blank, repeat: "once", moment: wallClock(run_at ?? 0, timezone) };
  const [minute = "", hour = "", day = "", , weekday = ""] = cron.split(" ");
  const fields: Timing = {
    ...blank,
    cron,
    ...(/^\d+ \d+ /.test(cron) && { time: `${hour.padStart(2, "0")}:${minute.padStart(2, "0")}` }),
    ...(/^[0-6]$/.test(weekday) && { weekday }),
    ...(/^[1-9]\d?$/.test(day) && { day }),
  };
  const repeat = (Object.keys(REPEATS) as Repeat[]).find((repeat) => cronOf({ ...fields, repeat }) === cron);
  return { ...fields, repeat: repeat ?? "cron" };
}
