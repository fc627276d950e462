import { and, asc, eq, gt, lt, ne, type SQL, sql } from "drizzle-orm";
import { LONGEST_WINDOW_DAYS } from "../../../src/budgets/window.ts";
import type { TenantContext } from "../context.ts";
import { type Booking, spending } from "../schema.ts";
import type { Bound } from "./bounds.ts";

// Charges are summed in buckets, so that a window is a few dozen rows however many calls it holds. A bucket counts
// until its latest charge leaves the window, so the sum errs only on the safe side. Each charge goes in an hour's
// bucket, for windows of a day or more, and in a fine one, for shorter windows.

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
const DAY_MS = 24 * HOUR_MS;

export interface Amount {
  nanos: number;
  requests: number;
}

/** A charge is repeated under no user for each further agent that pays, so that a member or tenant counts it once. */
const NO_USER = "";

interface Payer {
  payers: string[];
  userId: string;
}

export function bookingFor(bounds: Bound[]): Booking {
  return {
    at: Date.now(),
    fineMs: Math.min(MINUTE_MS, ...bounds.map(({ windowMs }) => Math.ceil(windowMs / 60))),
  };
}

/** Adds to the booking's buckets. A correction adds a difference to those of the first charge. */
export function addSpending(
  tenant: TenantContext,
  { payers, userId }: Payer,
  booking: Booking,
  amount: Amount & { unpriced: number },
): void {
  for (const [index, agentId] of payers.entries())
    addToBuckets(tenant, agentId, index === 0 ? userId : NO_USER, booking, amount);
}

function addToBuckets(
  tenant: TenantContext,
  agentId: string,
  userId: string,
  { at, fineMs }: Booking,
  { nanos, requests, unpriced }: Amount & { unpriced: number },
): void {
  const rows = [true, false].map((isFine) => {
    const start = at - (at % (isFine ? fineMs : HOUR_MS));
    return { isFine, start, agentId, userId, lastAt: at, nanos, requests, unpriced };
  });
  tenant.db
    .insert(spending)
    .values(rows)
    .onConflictDoUpdate({
      target: [spending.isFine, spending.start, spending.agentId, spending.userId],
      set: {
        lastAt: sql`max(${spending.lastAt}, ${at})`,
        nanos: sql`${spending.nanos} + ${nanos}`,
        requests: sql`${spending.requests} + ${requests}`,
        unpriced: sql`${spending.unpriced} + ${unpriced}`,
      },
    })
    .run();
}

function within({ scope, id, windowMs }: Bound): SQL | undefined {
  const isFine = windowMs < DAY_MS;
  const since = Date.now() - windowMs;
  return and(
    eq(spending.isFine, isFine),
    gt(spending.start, since - (isFine ? MINUTE_MS : HOUR_MS)),
    gt(spending.lastAt, since),
    scope === "tenant"
      ? ne(spending.userId, NO_USER)
      : eq(scope === "agent" ? spending.agentId : spending.userId, id),
  );
}

/** The default budget counts only the requests that it cannot count in dollars. */
function countedRequests({ isDefault }: Bound): typeof spending.unpriced | typeof spending.requests {
  return isDefault ? spending.unpriced : spending.requests;
}

export function spentWithin(tenant: TenantContext, bound: Bound): Amount & { oldestAt: number | null } {
  const totals = {
    nanos: sql<number>`total(${spending.nanos})`,
    requests: sql<number>`total(${countedRequests(bound)})`,
    oldestAt: sql<number | null>`min(${spending.lastAt})`,
  };
  return (
    tenant.db.select(totals).from(spending).where(within(bound)).get() ?? {
      nanos: 0,
      requests: 0,
      oldestAt: null,
    }
  );
}

/** When the window will have given back this much. Undefined if it does not hold so much. */
export function freedAt(tenant: TenantContext, bound: Bound, wanted: Amount): number | undefined {
  const fields = { lastAt: spending.lastAt, nanos: spending.nanos, requests: countedRequests(bound) };
  const buckets = tenant.db
    .select(fields)
    .from(spending)
    .where(within(bound))
    .orderBy(asc(spending.lastAt))
    .all();
  const freed = { nanos: 0, requests: 0 };
  for (const { lastAt, nanos, requests } of buckets) {
    freed.nanos += nanos;
    freed.requests += requests;
    if (freed.nanos >= wanted.nanos && freed.requests >= wanted.requests) return lastAt + bound.windowMs;
  }
  return undefined;
}

export function pruneSpending(tenant: TenantContext): void {
  for (const isFine of [true, false]) {
    const oldest = Date.now() - (isFine ? 1 : LONGEST_WINDOW_DAYS) * DAY_MS - HOUR_MS;
    tenant.db
      .delete(spending)
      .where(and(eq(spending.isFine, isFine), lt(spending.start, oldest)))
      .run();
  }
}
