import type { UsageReport } from "../../src/api/usage.ts";
import { type Measure, sumOf } from "./measures.ts";

type Entry = UsageReport["days"][number];

export interface Series {
  id: string;
  name: string;
  /** A class that sets the current colour. */
  colour: string;
  byDay: Map<string, Entry[]>;
}

const COLOURS = ["text-series-1", "text-series-2", "text-series-3", "text-series-4", "text-series-5"];

function toSeries(id: string, name: string, colour: string, entries: Entry[]): Series {
  return { id, name, colour, byDay: Map.groupBy(entries, ({ day }) => day) };
}

/** The largest first. More than five colours cannot be told apart, so the smallest share one series. */
export function seriesOf(entries: Entry[], { amountOf }: Measure): Series[] {
  const groups = [...Map.groupBy(entries, ({ id }) => id)].sort(
    ([, a], [, b]) => sumOf(b, amountOf) - sumOf(a, amountOf),
  );
  const restColour = "text-series-rest";
  const named = groups.length > COLOURS.length + 1 ? groups.slice(0, COLOURS.length) : groups;
  const rest = groups.slice(named.length);
  const series = named.map(([id, group], index) =>
    toSeries(id, group.at(-1)?.name ?? id, COLOURS[index] ?? restColour, group),
  );
  if (rest.length === 0) return series;
  return [
    ...series,
    toSeries(
      "",
      `${rest.length} others`,
      restColour,
      rest.flatMap(([, group]) => group),
    ),
  ];
}

/** The top of an axis: a round figure whose half is round too. */
export function axisTop(highest: number): number {
  if (highest <= 0) return 2;
  const unit = 10 ** Math.floor(Math.log10(highest));
  return unit * ([2, 4, 6, 8].find((steps) => steps * unit >= highest) ?? 10);
}
