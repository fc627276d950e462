import type { ReactNode } from "react";
import { ScrollBox } from "./scroll-box.tsx";

interface TableProps {
  label: string;
  columns: string[];
  /** The first cell names its row. The others are figures. */
  rows: { id: string; cells: ReactNode[] }[];
  className?: string;
}

/** For figures that are compared down a column. On a phone it scrolls sideways. */
export function Table({ label, columns, rows, className }: TableProps): ReactNode {
  return (
    <ScrollBox className={className}>
      <table aria-label={label} className="w-full text-right text-[0.8125rem] tabular-nums">
        <thead>
          <tr className="text-xs text-muted">
            {columns.map((column, index) => (
              <th
                key={index}
                scope="col"
                className="px-3 py-2.5 font-medium whitespace-nowrap first:pl-4 first:text-left last:pr-4"
              >
                {column}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(({ id, cells: [name, ...figures] }) => (
            <tr key={id} className="border-t align-baseline">
              <th scope="row" className="w-2/5 min-w-40 py-2.5 pr-3 pl-4 text-left font-medium wrap-anywhere">
                {name}
              </th>
              {figures.map((figure, index) => (
                <td
                  key={index}
                  className="w-[13%] px-3 py-2.5 whitespace-nowrap first-of-type:w-[21%] last:pr-4"
                >
                  {figure}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </ScrollBox>
  );
}
