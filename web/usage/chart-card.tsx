import type { ReactNode } from "react";
import type { UsageReport } from "../../src/api/usage.ts";
import { daysOf, isoDay, type Range } from "../history/range.ts";
import { Disclosure } from "../ui/disclosure.tsx";
import { Select } from "../ui/fields.tsx";
import { Table } from "../ui/table.tsx";
import { DayChart, dayLabel } from "./day-chart.tsx";
import { MEASURES, type Measure } from "./measures.ts";
import { type Series, seriesOf } from "./series.ts";

export const SPLITS = ["model", "agent", "member"] as const;
type Split = (typeof SPLITS)[number];

const CHOICE =
  "h-8 rounded-lg border border-line-strong/70 bg-raised pl-2.5 text-base sm:text-[0.8125rem] font-medium";

function tableRows(days: Date[], series: Series[], measure: Measure): { id: string; cells: string[] }[] {
  return days.toReversed().flatMap((day) => {
    const groups = series.map(({ byDay }) => byDay.get(isoDay(day)) ?? []);
    if (groups.every((group) => group.length === 0)) return [];
    const figures = [groups.flat(), ...groups].map((group) => (group.length > 0 ? measure.text(group) : "–"));
    return { id: isoDay(day), cells: [dayLabel(day), ...figures] };
  });
}

interface ChartCardProps {
  report: UsageReport;
  range: Range;
  timeZone: string;
  by: Split;
  show: string | undefined;
  onChange: (change: { by?: string; show?: string }) => void;
}

export function ChartCard({ report, range, timeZone, by, show, onChange }: ChartCardProps): ReactNode {
  // With no cost to draw, the chart opens on something that it can.
  const usual = report.totals.cost_usd ? "cost" : "requests";
  const shown = show && Object.hasOwn(MEASURES, show) ? (show as keyof typeof MEASURES) : usual;
  const measure: Measure = MEASURES[shown];
  const label = `${measure.label} by day and ${by}`;
  const days = daysOf(range);
  const series = seriesOf(report.days, measure);
  return (
    <section aria-label="By day" className="card space-y-3 p-4">
      <div className="flex flex-wrap items-center gap-2">
        <div className="min-w-0 flex-1 basis-48">
          <h2 className="font-semibold">By day</h2>
          <p className="text-xs text-muted">Time zone: {timeZone}</p>
        </div>
        <div className="flex gap-2">
          <Select
            aria-label="Show"
            value={shown}
            onChange={(event) => onChange({ show: event.target.value })}
            className={CHOICE}
          >
            {Object.entries(MEASURES).map(([name, option]) => (
              <option key={name} value={name}>
                {option.label}
              </option>
            ))}
          </Select>
          <Select
            aria-label="Split by"
            value={by}
            onChange={(event) => onChange({ by: event.target.value })}
            className={CHOICE}
          >
            {SPLITS.map((split) => (
              <option key={split} value={split}>
                By {split}
              </option>
            ))}
          </Select>
        </div>
      </div>
      <DayChart
        label={`${label}. The same figures follow as a table.`}
        days={days}
        series={series}
        measure={measure}
      />
      <Disclosure title="Show as a table">
        <Table
          label={label}
          columns={["Day", "Total", ...series.map(({ name }) => name)]}
          rows={tableRows(days, series, measure)}
          className="max-h-96 rounded-lg border"
        />
      </Disclosure>
    </section>
  );
}
