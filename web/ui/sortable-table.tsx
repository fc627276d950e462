import { ArrowDown, ArrowUp, ChevronsUpDown } from "lucide-react";
import { type ReactNode, useState } from "react";
import { classes } from "./classes.ts";
import { ScrollBox } from "./scroll-box.tsx";

export interface Column<Row> {
  title: string;
  cell: (row: Row) => ReactNode;
  /** A row with null comes last, in either direction. */
  sortBy: (row: Row) => string | number | null;
  /** It is set to the right, and sorts from the largest. */
  isFigure?: boolean;
  /** A phone leaves it out. */
  isMinor?: boolean;
}

interface Order {
  title: string;
  direction: "ascending" | "descending";
}

const ARROWS = { ascending: ArrowUp, descending: ArrowDown, none: ChevronsUpDown };
const collator = new Intl.Collator(undefined, { numeric: true });

function sorted<Row>(rows: Row[], { sortBy }: Column<Row>, { direction }: Order): Row[] {
  const sign = direction === "ascending" ? 1 : -1;
  return rows.toSorted((first, second) => {
    const [a, b] = [sortBy(first), sortBy(second)];
    if (a === null || b === null) return Number(a === null) - Number(b === null);
    return sign * (typeof a === "number" && typeof b === "number" ? a - b : collator.compare(`${a}`, `${b}`));
  });
}

function cellClasses({ isFigure, isMinor }: { isFigure?: boolean; isMinor?: boolean }): string {
  return classes("px-3 py-2.5 first:pl-4 last:pr-4", isFigure && "text-right", isMinor && "max-md:hidden");
}

interface SortableTableProps<Row> {
  label: string;
  /** The first names its row, and gives the order until another is chosen. */
  columns: [Column<Row>, ...Column<Row>[]];
  rows: Row[];
  /** A narrow column before the others, for checkboxes. */
  lead?: { header: ReactNode; cell: (row: Row) => ReactNode };
}

export function SortableTable<Row extends { id: string }>(props: SortableTableProps<Row>): ReactNode {
  const { label, columns, rows, lead } = props;
  const [naming, ...others] = columns;
  const [order, setOrder] = useState<Order>({ title: naming.title, direction: "ascending" });
  const ordering = columns.find(({ title }) => title === order.title) ?? naming;

  function sortOn({ title, isFigure }: Column<Row>): void {
    const descends = title === order.title ? order.direction === "ascending" : isFigure;
    setOrder({ title, direction: descends ? "descending" : "ascending" });
  }

  return (
    <ScrollBox className="card">
      <table aria-label={label} className="w-full text-left text-[0.8125rem] tabular-nums">
        <thead>
          <tr className="text-xs text-muted">
            {lead && <td className="w-8 pl-4">{lead.header}</td>}
            {columns.map((column) => {
              const direction = column === ordering ? order.direction : undefined;
              const Arrow = ARROWS[direction ?? "none"];
              return (
                <th key={column.title} scope="col" aria-sort={direction} className={cellClasses(column)}>
                  <button
                    type="button"
                    onClick={() => sortOn(column)}
                    className={classes(
                      "inline-flex items-center gap-1 rounded-xs font-medium whitespace-nowrap hover:text-ink",
                      direction && "text-ink",
                    )}
                  >
                    {column.title}
                    <Arrow className={classes("size-3", !direction && "opacity-50")} />
                  </button>
                </th>
              );
            })}
          </tr>
        </thead>
        <tbody>
          {sorted(rows, ordering, order).map((row) => (
            <tr key={row.id} className="border-t has-checked:bg-accent-soft/40">
              {lead && <td className="pl-4">{lead.cell(row)}</td>}
              <th scope="row" className={classes(cellClasses(naming), "min-w-28 font-medium wrap-anywhere")}>
                {naming.cell(row)}
              </th>
              {others.map((column) => (
                <td key={column.title} className={classes(cellClasses(column), "whitespace-nowrap")}>
                  {column.cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </ScrollBox>
  );
}
