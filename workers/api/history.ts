import { and, desc, eq, gte, inArray, lt, or, type SQL } from "drizzle-orm";
import type { HistoryScope } from "../../durable-objects/tenant/audit/operations.ts";
import type { HistoryQuery } from "../../src/api/fields.ts";
import type { Postgres } from "../../src/db/client.ts";
import { auditEvents, modelCalls, users } from "../../src/db/schema.ts";
import { notFound } from "../../src/errors.ts";
import type { TenantClient } from "../tenant-client.ts";

type HistoryTable = typeof auditEvents | typeof modelCalls;

/** The rows of the usage or the audit that the caller may read, and asked for. A deleted agent's are still there. */
export async function openHistory(
  postgres: Postgres,
  tenant: TenantClient,
  table: HistoryTable,
  { agent, since, until }: HistoryQuery,
): Promise<HistoryScope & { where: SQL | undefined }> {
  const scope = await tenant.ask("openHistory", agent);
  const visibleIn = (rows: HistoryTable): SQL | undefined =>
    and(eq(rows.tenantId, tenant.id), scope.seesAll ? undefined : eq(rows.userId, scope.userId));
  let { agentId } = scope;
  if (agent !== undefined && agentId === null) {
    const [known] = await postgres
      .select({ id: modelCalls.agentId })
      .from(modelCalls)
      .where(and(visibleIn(modelCalls), or(eq(modelCalls.agentId, agent), eq(modelCalls.agentName, agent))))
      .orderBy(desc(modelCalls.createdAt))
      .limit(1);
    if (!known) throw notFound("agent");
    agentId = known.id;
  }
  const where = and(
    visibleIn(table),
    agentId ? eq(table.agentId, agentId) : undefined,
    table === auditEvents ? gte(table.createdAt, scope.auditSince) : undefined,
    since === undefined ? undefined : gte(table.createdAt, since * 1000),
    until === undefined ? undefined : lt(table.createdAt, until * 1000),
  );
  return { ...scope, agentId, where };
}

export async function memberNames(postgres: Postgres, userIds: string[]): Promise<Map<string, string>> {
  if (userIds.length === 0) return new Map();
  const rows = await postgres
    .select({ id: users.id, name: users.name, email: users.email })
    .from(users)
    .where(inArray(users.id, [...new Set(userIds)]));
  return new Map(rows.map(({ id, name, email }) => [id, name || email]));
}
