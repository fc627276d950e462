import { type SQL, sql } from "drizzle-orm";
import type { Counters } from "../../src/api/usage.ts";
import { toDollars } from "../../src/budgets/money.ts";
import type { Postgres } from "../../src/db/client.ts";
import { modelCalls } from "../../src/db/schema.ts";

function sum(column: SQL | object): SQL<number> {
  return sql`coalesce(sum(${column}), 0)`.mapWith(Number);
}

function countWhere(condition: SQL): SQL<number> {
  return sql`count(*) filter (where ${condition})`.mapWith(Number);
}

const isCharged = sql`${modelCalls.tokensIn} is not null`;

const SUMS = {
  requests: countWhere(isCharged),
  errors: countWhere(sql`${modelCalls.status} <> 'completed'`),
  tokens_in: sum(modelCalls.tokensIn),
  tokens_out: sum(modelCalls.tokensOut),
  cache_read_tokens: sum(modelCalls.cacheReadTokens),
  cache_write_tokens: sum(modelCalls.cacheWriteTokens),
  nanos: sum(modelCalls.costNanos),
  unpriced_requests: countWhere(sql`${isCharged} and ${modelCalls.costNanos} is null`),
  estimated_requests: countWhere(sql`${modelCalls.isEstimate}`),
  outside_turn_requests: countWhere(sql`${isCharged} and ${modelCalls.isOutsideTurn}`),
};

type Sums = Record<keyof typeof SUMS, number>;
export type UsageRow = Sums & {
  day: string;
  agentId: string;
  agentName: string;
  model: string;
  userId: string;
};

/** A row for each day, agent, model and member, the oldest day first. */
export function readUsage(postgres: Postgres, where: SQL | undefined, timeZone: string): Promise<UsageRow[]> {
  // Postgres reads "+02:00" with the opposite sign, unless it is an interval.
  const zone = /^[+-]/.test(timeZone)
    ? sql`${`${timeZone.slice(0, 3)}:${timeZone.slice(3).replace(":", "") || "00"}`}::interval`
    : sql`${timeZone}::text`;
  return postgres
    .select({
      day: sql<string>`to_char(to_timestamp(${modelCalls.createdAt} / 1000) at time zone ${zone}, 'YYYY-MM-DD')`,
      agentId: modelCalls.agentId,
      agentName: modelCalls.agentName,
      model: modelCalls.model,
      userId: modelCalls.userId,
      ...SUMS,
    })
    .from(modelCalls)
    .where(where)
    .groupBy(sql`1, 2, 3, 4, 5`)
    .orderBy(sql`1, max(${modelCalls.createdAt})`);
}

/** Sums whole nano-dollars, so that the total is exact. */
export function countersOf(rows: UsageRow[]): Counters {
  const names = Object.keys(SUMS) as (keyof Sums)[];
  const entries = names.map((name) => [name, rows.reduce((total, row) => total + row[name], 0)]);
  const { nanos, ...counts } = Object.fromEntries(entries) as Sums;
  const isUnknown = counts.unpriced_requests > 0 && counts.unpriced_requests === counts.requests;
  return { ...counts, cost_usd: isUnknown ? null : toDollars(nanos) };
}
