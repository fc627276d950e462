import { and, desc, eq, gte, type SQL, sql } from "drizzle-orm";
import { auditEvents } from "../../src/db/schema.ts";
import { toSeconds } from "../../src/time.ts";
import { postgresOf } from "../env.ts";
import type { Handlers } from "../http/router.ts";
import { readCursor } from "./cursor.ts";

function olderThan(cursor: string): SQL {
  const [time, id] = readCursor(cursor, /^(\d{1,15})\.(aud_[0-9a-z]{20})$/);
  return sql`(${auditEvents.createdAt}, ${auditEvents.id}) < (${Number(time)}, ${id})`;
}

export const auditHandlers = {
  "GET /api/audit": async ({ c, tenant, query: { since, agent, type, limit, cursor } }) => {
    const { userId, agentId } = await tenant.ask("openAudit", agent);
    const rows = await postgresOf(c)
      .select()
      .from(auditEvents)
      .where(
        and(
          eq(auditEvents.tenantId, tenant.id),
          eq(auditEvents.userId, userId),
          agentId ? eq(auditEvents.agentId, agentId) : undefined,
          type ? eq(auditEvents.type, type) : undefined,
          since ? gte(auditEvents.createdAt, since * 1000) : undefined,
          cursor ? olderThan(cursor) : undefined,
        ),
      )
      .orderBy(desc(auditEvents.createdAt), desc(auditEvents.id))
      .limit(limit + 1);
    const last = rows.length > limit ? rows[limit - 1] : undefined;
    return {
      events: rows.slice(0, limit).map((row) => ({
        id: row.id,
        type: row.type,
        agent_id: row.agentId,
        agent: row.agentName,
        turn_id: row.turnId,
        detail: row.detail,
        created_at: toSeconds(row.createdAt),
      })),
      next_cursor: last ? `${last.createdAt}.${last.id}` : null,
    };
  },
} satisfies Partial<Handlers>;
