import { toSeconds } from "../../src/time.ts";

/** As the address holds it: a preset's name, or `custom` with its first and last day. */
export interface RangeSearch {
  range?: string;
  from?: string;
  to?: string;
}

/** Whole days, in the browser's time zone. */
export interface Range {
  name: string;
  first: Date;
  last: Date;
}

/** Usage is kept no longer than this. */
const MOST_DAYS = 400;

function addDays(day: Date, days: number): Date {
  return new Date(day.getFullYear(), day.getMonth(), day.getDate() + days);
}

function lastDays(days: number): (today: Date) => [Date, Date] {
  return (today) => [addDays(today, 1 - days), today];
}

export const PRESETS = new Map<string, { label: string; days: (today: Date) => [Date, Date] }>([
  ["today", { label: "Today", days: lastDays(1) }],
  ["7d", { label: "Last 7 days", days: lastDays(7) }],
  ["30d", { label: "Last 30 days", days: lastDays(30) }],
  ["90d", { label: "Last 90 days", days: lastDays(90) }],
  ["month", { label: "This month", days: (today) => lastDays(today.getDate())(today) }],
  [
    "last-month",
    {
      label: "Last month",
      days(today) {
        const end = addDays(today, -today.getDate());
        return lastDays(end.getDate())(end);
      },
    },
  ],
]);

export function isoDay(day: Date): string {
  return new Date(Date.UTC(day.getFullYear(), day.getMonth(), day.getDate())).toISOString().slice(0, 10);
}

/** Undefined for anything but a day of this century, such as a year that is half typed. */
export function parseDay(text = ""): Date | undefined {
  const day = new Date(`${text}T00:00`);
  return /^20\d\d-\d\d-\d\d$/.test(text) && !Number.isNaN(day.getTime()) ? day : undefined;
}

export function readRange({ range = "", from, to }: RangeSearch, usual: string): Range {
  const [start, end] = [parseDay(from), parseDay(to)];
  if (range === "custom" && start && end) {
    const [first, last] = start <= end ? [start, end] : [end, start];
    const earliest = addDays(last, 1 - MOST_DAYS);
    return { name: range, first: new Date(Math.max(first.getTime(), earliest.getTime())), last };
  }
  const name = PRESETS.has(range) ? range : usual;
  const today = addDays(new Date(), 0);
  const [first, last] = PRESETS.get(name)?.days(today) ?? [today, today];
  return { name, first, last };
}

/** A range that ends today has no `until`, so a page left open past midnight still hears of new calls. */
export function rangeQuery({ name, first, last }: Range): { since: number; until?: number } {
  const end = addDays(last, 1).getTime();
  const isOpen = name !== "custom" && end > Date.now();
  return { since: toSeconds(first.getTime()), until: isOpen ? undefined : toSeconds(end) };
}

export function daysOf({ first, last }: Range): Date[] {
  const days: Date[] = [];
  for (let day = first; day <= last; day = addDays(day, 1)) days.push(day);
  return days;
}
