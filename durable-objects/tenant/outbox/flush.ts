import { asc, inArray, lte, max, sql } from "drizzle-orm";
import type { BatchItem } from "drizzle-orm/batch";
import { connectPostgres } from "../../../src/db/client.ts";
import { isPostgresAway } from "../../../src/db/failures.ts";
import { logFailure } from "../../../src/log.ts";
import { backoffMs } from "../../../src/time.ts";
import { wakeBy } from "../alarm.ts";
import type { TenantContext } from "../context.ts";
import { outbox } from "../schema.ts";
import { writesFor } from "./statements.ts";

/** Under SQLite's 100 bound parameters. */
const BATCH_ITEMS = 50;
const BATCH_UNITS = 2 * 1024 * 1024;

/**
 * Delivers one batch of the items up to `last`, and says whether to go on. An item that Postgres has
 * refused goes behind the others and travels alone, so it can hold up nothing but itself.
 */
async function deliverBatch(tenant: TenantContext, last: number): Promise<boolean> {
  const waiting = tenant.db
    .select()
    .from(outbox)
    .where(lte(outbox.number, last))
    .orderBy(asc(outbox.attempts), asc(outbox.number))
    .limit(BATCH_ITEMS)
    .all();
  if (waiting.length === 0) return false;

  const postgres = connectPostgres(tenant.config);
  const numbers: number[] = [];
  try {
    const statements: BatchItem<"pg">[] = [];
    let units = 0;
    for (const { number, item, attempts } of waiting) {
      if (numbers.length > 0 && (attempts > 0 || units > BATCH_UNITS)) break;
      numbers.push(number);
      const writes = writesFor(tenant, postgres, item);
      statements.push(...writes.statements);
      units += writes.units;
    }
    const [first, ...rest] = statements;
    if (first) await postgres.batch([first, ...rest]);
  } catch (error) {
    logFailure("outbox_not_delivered", error);
    const isAway = isPostgresAway(error);
    if (!isAway)
      tenant.db
        .update(outbox)
        .set({ attempts: sql`${outbox.attempts} + 1` })
        .where(inArray(outbox.number, numbers))
        .run();
    if (!isAway && numbers.length > 1) return true;
    wakeBy(tenant, Date.now() + backoffMs(tenant.flushFailures++, 1_000, 30_000));
    return false;
  }
  tenant.flushFailures = 0;
  tenant.db.delete(outbox).where(inArray(outbox.number, numbers)).run();
  return true;
}

/** Tries to deliver everything that is waiting now. What fails is retried by the alarm. */
export function flushOutbox(tenant: TenantContext): Promise<void> {
  const last = tenant.db
    .select({ number: max(outbox.number) })
    .from(outbox)
    .get()?.number;
  if (!last) return Promise.resolve();
  const pass = async (): Promise<void> => {
    while (await deliverBatch(tenant, last));
  };
  tenant.flushing = tenant.flushing.then(pass, pass);
  return tenant.flushing;
}
