import { nowSeconds } from "../../src/time.ts";

const UNITS: [Intl.RelativeTimeFormatUnit, number][] = [
  ["year", 365 * 86_400],
  ["month", 30 * 86_400],
  ["day", 86_400],
  ["hour", 3_600],
  ["minute", 60],
];
const relative = new Intl.RelativeTimeFormat("en");

export function timeAgo(seconds: number): string {
  const age = nowSeconds() - seconds;
  const unit = UNITS.find(([, size]) => age >= size);
  return unit ? relative.format(-Math.floor(age / unit[1]), unit[0]) : "just now";
}

export function clockTime(seconds: number): string {
  return new Date(seconds * 1000).toLocaleTimeString(undefined, { timeStyle: "short" });
}

/** In the largest unit that divides it exactly. */
export function duration(seconds: number): string {
  const [unit, size] = UNITS.find(([, length]) => seconds % length === 0) ?? ["second", 1];
  return (seconds / size).toLocaleString("en", { style: "unit", unit, unitDisplay: "long" });
}

export function megabytes(size: number): string {
  const [value, unit] = size < 1024 ? [Math.round(size), "MB"] : [size / 1024, "GB"];
  return `${value.toLocaleString("en", { maximumFractionDigits: 1 })} ${unit}`;
}

/** Such as "Dec 21, 11:04 PM". */
export function dateAndTime(seconds: number, options?: Intl.DateTimeFormatOptions): string {
  return new Date(seconds * 1000).toLocaleString(undefined, {
    month: "short",
    day: "numeric",
    hour: "numeric",
    minute: "2-digit",
    ...options,
  });
}

export function count(amount: number): string {
  return amount.toLocaleString("en");
}

/** Such as "1.2M". */
export function shortCount(amount: number): string {
  return amount.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 3 });
}

/** Such as "1 call" and "2 calls". */
export function counted(amount: number, noun: string): string {
  return `${count(amount)} ${noun}${amount === 1 ? "" : "s"}`;
}

/** Such as "45 s" and "2 min 5 s". */
export function elapsed(seconds: number): string {
  if (seconds < 1) return "under 1 s";
  const minutes = Math.floor(seconds / 60);
  if (minutes >= 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return minutes > 0 ? `${minutes} min ${seconds % 60} s` : `${seconds} s`;
}

const MOST_LISTED = 5;

/** Such as "a, b and c". A long list ends in how many more there are. */
export function listed(names: string[]): string {
  const more = names.length - MOST_LISTED;
  const shown = more > 1 ? [...names.slice(0, MOST_LISTED), `${count(more)} more`] : names;
  return new Intl.ListFormat("en-GB").format(shown);
}
