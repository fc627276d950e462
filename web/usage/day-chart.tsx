import { type ReactNode, useId } from "react";
import { isoDay } from "../history/range.ts";
import { type Measure, sumOf } from "./measures.ts";
import { axisTop, type Series } from "./series.ts";

/** The share of a day's width that its bar takes. */
const BAR = 0.72;
/** A short range is drawn as wide as a week, so that one day is not a wall. */
const WIDEST_SLOT = 100 / 7;
/** The height of the mark for a cost that is not known, in percent. */
const UNKNOWN_HEIGHT = 5;

const percent = (share: number): string => `${share}%`;

export function dayLabel(day: Date): string {
  return day.toLocaleDateString(undefined, { month: "short", day: "numeric" });
}

interface ChartProps {
  label: string;
  days: Date[];
  series: Series[];
  measure: Measure;
}

function Swatch({
  fill,
  className,
  children,
}: {
  fill: string;
  className: string;
  children: string;
}): ReactNode {
  return (
    <li className="flex min-w-0 items-center gap-1.5">
      <svg aria-hidden="true" className={`size-2.5 shrink-0 rounded-xs ${className}`}>
        <rect width="100%" height="100%" fill={fill} />
      </svg>
      <span className="max-w-64 truncate">{children}</span>
    </li>
  );
}

/** Stacked bars. Every length is a percentage, so the drawing fits any width and its text keeps its size. */
export function DayChart({ label, days, series, measure }: ChartProps): ReactNode {
  const hatching = useId();
  const hatched = `url(#${hatching})`;
  const stacks = days.map((day) => {
    let top = 0;
    const pieces = series.flatMap(({ id, name, colour, byDay }) => {
      const entries = byDay.get(isoDay(day));
      if (!entries) return [];
      const amount = sumOf(entries, measure.amountOf);
      top += amount;
      return { id, name, colour, entries, amount, top };
    });
    return { day, pieces, top, isPartial: pieces.some(({ entries }) => entries.some(measure.isPartial)) };
  });
  const highest = Math.max(...stacks.map(({ top }) => top));
  const top = axisTop(highest);
  const yOf = (amount: number): number => 100 - (amount / top) * 100;
  const slot = 100 / days.length;
  const width = Math.min(slot, WIDEST_SLOT) * BAR;
  const labelEvery = Math.ceil(days.length / 4);

  return (
    <div className="text-xs text-muted">
      <div className="pt-4 pr-3 pb-7 pl-14">
        <svg role="img" aria-label={label} className="h-48 w-full overflow-visible">
          <pattern
            id={hatching}
            width="4"
            height="4"
            patternUnits="userSpaceOnUse"
            patternTransform="rotate(45)"
          >
            <rect width="1.5" height="4" className="fill-muted" />
          </pattern>
          {[0, top / 2, top].map((tick) => (
            <g key={tick}>
              <line x2="100%" y1={percent(yOf(tick))} y2={percent(yOf(tick))} className="stroke-line" />
              {highest > 0 && tick > 0 && (
                <text x="-8" y={percent(yOf(tick))} dy="0.35em" textAnchor="end" fill="currentColor">
                  {measure.tick(tick)}
                </text>
              )}
            </g>
          ))}
          {stacks.map(({ day, pieces, top: total, isPartial }, index) => {
            const middle = (index + 0.5) * slot;
            const bar = { x: percent(middle - width / 2), width: percent(width) };
            const lines = pieces.map(({ name, entries }) => `${name}: ${measure.text(entries)}`);
            return (
              <g key={isoDay(day)} className="group">
                <title>{[dayLabel(day), ...lines].join("\n")}</title>
                <rect
                  x={percent(index * slot)}
                  width={percent(slot)}
                  height="100%"
                  className="fill-transparent group-hover:fill-wash"
                />
                {pieces.map((piece) => (
                  <rect
                    key={piece.id}
                    {...bar}
                    y={percent(yOf(piece.top))}
                    height={percent(100 - yOf(piece.amount))}
                    fill="currentColor"
                    className={piece.colour}
                  />
                ))}
                {isPartial && (
                  <rect
                    {...bar}
                    y={percent(yOf(total) - UNKNOWN_HEIGHT)}
                    height={percent(UNKNOWN_HEIGHT)}
                    fill={hatched}
                  />
                )}
                {(days.length - 1 - index) % labelEvery === 0 && (
                  <text x={percent(middle)} y="100%" dy="1.5em" textAnchor="middle" fill="currentColor">
                    {dayLabel(day)}
                  </text>
                )}
              </g>
            );
          })}
        </svg>
      </div>
      <ul aria-label="Legend" className="mt-2 flex flex-wrap gap-x-4 gap-y-1">
        {series.map(({ id, name, colour }) => (
          <Swatch key={id} fill="currentColor" className={colour}>
            {name}
          </Swatch>
        ))}
        {stacks.some(({ isPartial }) => isPartial) && (
          <Swatch fill={hatched} className="border border-muted">
            Unknown cost, not to scale
          </Swatch>
        )}
      </ul>
    </div>
  );
}
