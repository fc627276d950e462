import { type Command, Option } from "commander";
import { type HistoryQuery, TimeZone } from "../../src/api/fields.ts";
import type { Counters, UsageQuery, UsageReport } from "../../src/api/usage.ts";
import { api } from "./credentials.ts";
import { withHistory } from "./history.ts";
import { costText, ESTIMATE_NOTE, priceCommand } from "./money.ts";
import { type JsonOption, jsonCommand, note, print, printTable, show } from "./output.ts";

const GROUPINGS = ["agent", "model", "member", "day"] as const;
type Grouping = (typeof GROUPINGS)[number];

function rowOf(by: Grouping, name: string, parts: Counters[]): Record<string, string> {
  const sum = (field: keyof Counters): number => parts.reduce((total, part) => total + (part[field] ?? 0), 0);
  const count = (field: keyof Counters): string => sum(field).toLocaleString("en-US");
  return {
    [by]: name,
    requests: count("requests"),
    errors: count("errors"),
    tokens_in: count("tokens_in"),
    tokens_out: count("tokens_out"),
    cost: costText(sum("cost_usd"), {
      isEstimate: sum("estimated_requests") > 0,
      isPartial: sum("unpriced_requests") > 0,
    }),
  };
}

function printUsage(report: UsageReport, by: Grouping): void {
  const { totals, days } = report;
  const rows =
    by === "day"
      ? [...new Set(days.map(({ day }) => day))].map((day) =>
          rowOf(
            by,
            day,
            days.filter((part) => part.day === day),
          ),
        )
      : report[`${by}s`].map((group) => rowOf(by, group.name, [group]));
  printTable(rows.length > 0 ? [...rows, rowOf(by, "Total", [totals])] : [], "No model calls.");
  if (totals.estimated_requests > 0) note(ESTIMATE_NOTE);
  const unpriced = report.models.filter(({ unpriced_requests }) => unpriced_requests > 0);
  if (unpriced.length > 0)
    note(
      `Some calls had no price: ${unpriced.map(({ name }) => name).join(", ")}. Price later ones with ${priceCommand()}.`,
    );
}

async function printCsv(query: UsageQuery): Promise<void> {
  const response = await api().send("GET /api/usage.csv", { query });
  // A file gets the bytes as they are, with the byte-order mark that Excel needs.
  if (process.stdout.isTTY) print((await response.text()).trimEnd());
  else process.stdout.write(new Uint8Array(await response.arrayBuffer()));
}

export function addUsageCommand(program: Command): void {
  withHistory(jsonCommand(program, "usage", "show requests, tokens and cost"))
    .addOption(new Option("--by <what>", "a row for each").choices(GROUPINGS).default("agent"))
    .addOption(
      new Option("--csv", "print CSV, with a row for each day, agent, model and member").conflicts([
        "json",
        "by",
      ]),
    )
    .action(
      async ({ by, csv, json, ...range }: HistoryQuery & JsonOption & { by: Grouping; csv?: boolean }) => {
        const time_zone = TimeZone.safeParse(Intl.DateTimeFormat().resolvedOptions().timeZone).data ?? "UTC";
        if (csv) return printCsv({ ...range, time_zone });
        const query = { ...range, time_zone, by: by === "day" ? undefined : by };
        show(await api().call("GET /api/usage", { query }), { json }, (report) => printUsage(report, by));
      },
    );
}
