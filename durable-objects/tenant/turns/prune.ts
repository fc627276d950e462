import { and, eq, inArray, lt } from "drizzle-orm";
import { approvalsOfTurn } from "../approvals/store.ts";
import type { TenantContext } from "../context.ts";
import { turnItemKey } from "../outbox/queue.ts";
import { outbox, turns } from "../schema.ts";
import { deletePages } from "./store.ts";

/** How long a finished turn can be read again without Postgres. */
const HOLD_MS = 5 * 60 * 1000;
const IDEMPOTENCY_MS = 24 * 60 * 60 * 1000;

/** Runs when the alarm fires for other work, so that an idle tenant is never woken to tidy up. */
export function pruneTurns(tenant: TenantContext): void {
  const now = Date.now();
  tenant.db
    .delete(turns)
    .where(and(eq(turns.archived, true), lt(turns.finishedAt, now - IDEMPOTENCY_MS)))
    .run();

  const old = tenant.db
    .select()
    .from(turns)
    .where(and(eq(turns.archived, false), lt(turns.finishedAt, now - HOLD_MS)))
    .limit(1_000)
    .all();
  for (const { id, idempotencyKey } of old) {
    if (approvalsOfTurn(tenant, id).some(({ status }) => status === "pending")) continue;
    const keys = [turnItemKey("prompt", id), turnItemKey("turn", id)];
    if (tenant.db.select().from(outbox).where(inArray(outbox.key, keys)).get()) continue;
    deletePages(tenant, id);
    if (idempotencyKey) tenant.db.update(turns).set({ archived: true }).where(eq(turns.id, id)).run();
    else tenant.db.delete(turns).where(eq(turns.id, id)).run();
  }
}
