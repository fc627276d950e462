import { Cron, CronPattern } from "croner";
import cronstrue from "cronstrue";
import { messageOf, RockpoolError } from "../errors.ts";
import { DAY_MS } from "./zone.ts";

const SHORTHANDS = new Map([
  ["@hourly", "0 * * * *"],
  ["@daily", "0 0 * * *"],
  ["@midnight", "0 0 * * *"],
  ["@weekly", "0 0 * * 0"],
  ["@monthly", "0 0 1 * *"],
  ["@yearly", "0 0 1 1 *"],
  ["@annually", "0 0 1 1 *"],
]);

// Croner only reads the calendar, as UTC. What daylight saving does is decided in zone.ts.
const OPTIONS = { mode: "5-part", sloppyRanges: true, utcOffset: 0 } as const;

/** A cron expression on a wall clock, with no zone. Days are their midnights, read as if they were UTC. */
export interface Expression {
  words: string;
  /** Milliseconds from midnight, in order. */
  times: number[];
  /** The first matching day that is this one or later. */
  dayFrom(day: number): number | undefined;
}

function refuse(cron: string, problem: string): RockpoolError {
  const advice = 'Give minute, hour, day of month, month and day of week, such as "0 9 * * 1-5".';
  const message = `The cron expression ${JSON.stringify(cron)} ${problem}. ${advice}`;
  return new RockpoolError("invalid_request", message, { param: "cron" });
}

function chosen(flags: number[]): number[] {
  return flags.flatMap((flag, value) => (flag ? [value] : []));
}

function read(fields: string): Expression {
  const { hour, minute } = new CronPattern(fields, undefined, OPTIONS);
  const calendar = new Cron(fields, OPTIONS);
  const minutes = chosen(minute);
  return {
    words: cronstrue.toString(fields, { use24HourTimeFormat: true }),
    times: chosen(hour).flatMap((hours) => minutes.map((past) => (hours * 60 + past) * 60_000)),
    dayFrom(day) {
      const first = calendar.nextRun(new Date(day - 1000));
      return first ? Math.floor(first.getTime() / DAY_MS) * DAY_MS : undefined;
    },
  };
}

export function parseExpression(cron: string): Expression {
  const fields = (SHORTHANDS.get(cron.trim().toLowerCase()) ?? cron).match(/\S+/g) ?? [];
  if (fields.length !== 5) throw refuse(cron, `needs five fields, and has ${fields.length}`);
  let expression: Expression;
  try {
    expression = read(fields.join(" "));
  } catch (error) {
    const reason = messageOf(error).replace(/^(CronPattern|Error): |\.$/g, "");
    throw refuse(cron, `is not valid: ${reason}`);
  }
  if (expression.times.length === 0 || expression.dayFrom(0) === undefined) throw refuse(cron, "never fires");
  return expression;
}
