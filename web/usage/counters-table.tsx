import type { ReactNode } from "react";
import type { NamedCounters } from "../../src/api/usage.ts";
import { Badge } from "../ui/badge.tsx";
import { count, counted } from "../ui/format.ts";
import { Table } from "../ui/table.tsx";
import { costText } from "./measures.ts";

type Row = NamedCounters & { in_progress?: number };

function marksOf(row: Row): string {
  return [
    row.unpriced_requests > 0 && `${count(row.unpriced_requests)} unpriced`,
    row.estimated_requests > 0 && `${count(row.estimated_requests)} estimated`,
    row.outside_turn_requests > 0 && `${count(row.outside_turn_requests)} outside turns`,
    row.errors > 0 && counted(row.errors, "error"),
  ]
    .filter(Boolean)
    .join(" · ");
}

interface CountersTableProps {
  subject: "Agent" | "Model" | "Member";
  rows: Row[];
  /** What a row shows as its name, when that is more than the name. */
  nameOf?: (row: Row) => ReactNode;
}

export function CountersTable({ subject, rows, nameOf = ({ name }) => name }: CountersTableProps): ReactNode {
  return (
    <Table
      label={`Usage by ${subject.toLowerCase()}`}
      className="card"
      columns={[subject, "Cost", "Requests", "Tokens in", "Tokens out"]}
      rows={rows.map((row) => ({
        id: row.id,
        cells: [
          <div key="name">
            <div className="flex flex-wrap items-center gap-x-2">
              {nameOf(row)}
              {!!row.in_progress && (
                <Badge tone="good" dot>
                  {count(row.in_progress)} in progress
                </Badge>
              )}
            </div>
            <p className="text-xs/5 font-normal text-muted">{marksOf(row)}</p>
          </div>,
          costText(row),
          count(row.requests),
          count(row.tokens_in),
          count(row.tokens_out),
        ],
      }))}
    />
  );
}
