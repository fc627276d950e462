import { stringify } from "csv-stringify/sync";
import type { NamedCounters, UsageQuery } from "../../src/api/usage.ts";
import { modelCalls } from "../../src/db/schema.ts";
import { type AppContext, postgresOf } from "../env.ts";
import type { Handlers } from "../http/router.ts";
import type { TenantClient } from "../tenant-client.ts";
import { memberNames, openHistory } from "./history.ts";
import { countersOf, readUsage, type UsageRow } from "./usage-store.ts";

type NamedRow = UsageRow & { member: string };

const GROUPINGS = {
  agent: (row: NamedRow) => ({ id: row.agentId, name: row.agentName }),
  model: (row: NamedRow) => ({ id: row.model, name: row.model }),
  member: (row: NamedRow) => ({ id: row.userId, name: row.member }),
};

const CSV_COLUMNS = [
  "day",
  "agent",
  "agent_id",
  "model",
  "member",
  "requests",
  "errors",
  "tokens_in",
  "tokens_out",
  "cache_read_tokens",
  "cache_write_tokens",
  "cost_usd",
  "unpriced_requests",
  "estimated_requests",
  "outside_turn_requests",
];

async function load(
  c: AppContext,
  tenant: TenantClient,
  query: UsageQuery,
): Promise<{ rows: NamedRow[]; inProgress: { agentId: string; agentName: string }[] }> {
  const postgres = postgresOf(c);
  const { where, inProgress, agentId } = await openHistory(postgres, tenant, modelCalls, query);
  const rows = await readUsage(postgres, where, query.time_zone);
  const names = await memberNames(
    postgres,
    rows.map(({ userId }) => userId),
  );
  return {
    rows: rows.map((row) => ({ ...row, member: names.get(row.userId) ?? row.userId })),
    inProgress: inProgress.filter((call) => !agentId || call.agentId === agentId),
  };
}

/** The dearest first. An agent that was renamed goes by its latest name. */
function grouped(rows: NamedRow[], by: keyof typeof GROUPINGS): NamedCounters[] {
  const groups = Map.groupBy(rows, (row) => GROUPINGS[by](row).id);
  return Array.from(groups.values(), (group) => ({
    ...GROUPINGS[by](group.at(-1) as NamedRow),
    ...countersOf(group),
  })).sort((a, b) => (b.cost_usd ?? 0) - (a.cost_usd ?? 0) || b.requests - a.requests);
}

/** A spreadsheet may trim a cell, or divide it at a semicolon, before it looks for a formula. */
function asText(cell: string): string {
  return cell.replace(/(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'");
}

export const usageHandlers = {
  "GET /api/usage": async ({ c, tenant, query }) => {
    const { rows, inProgress } = await load(c, tenant, query);
    const agents = grouped(rows, "agent");
    for (const { agentId: id, agentName: name } of inProgress)
      if (!agents.some((agent) => agent.id === id)) agents.push({ id, name, ...countersOf([]) });
    return {
      totals: countersOf(rows),
      agents: agents.map((agent) => ({
        ...agent,
        in_progress: inProgress.filter(({ agentId }) => agentId === agent.id).length,
      })),
      models: grouped(rows, "model"),
      members: grouped(rows, "member"),
      days: [...Map.groupBy(rows, ({ day }) => day)].flatMap(([day, ofDay]) =>
        grouped(ofDay, query.by).map((group) => ({ day, ...group })),
      ),
    };
  },

  "GET /api/usage.csv": async ({ c, tenant, query }) => {
    const records = (await load(c, tenant, query)).rows.map((row) => {
      const { cost_usd, ...counts } = countersOf([row]);
      const { day, agentName: agent, agentId: agent_id, model, member } = row;
      return { day, agent, agent_id, model, member, ...counts, cost_usd: cost_usd?.toFixed(9) ?? "unknown" };
    });
    // Excel reads a file with no byte-order mark in the system's code page.
    const csv = stringify(records, {
      columns: CSV_COLUMNS,
      header: true,
      bom: true,
      record_delimiter: "windows",
      cast: { string: asText },
    });
    return c.body(csv, 200, {
      "Content-Type": "text/csv; charset=utf-8",
      "Content-Disposition": 'attachment; filename="rockpool-usage.csv"',
    });
  },
} satisfies Partial<Handlers>;
