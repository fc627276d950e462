import { and, eq, isNotNull, isNull, lt, sql } from "drizzle-orm";
import type { Settlement } from "../../../src/gateway/ledger.ts";
import { NO_TOKENS } from "../../../src/gateway/tokens.ts";
import { consistent } from "../../../src/gateway/usage.ts";
import { logFailure } from "../../../src/log.ts";
import { boundedNanos, dollarsFor } from "../../../src/prices/pricing.ts";
import { wakeBy } from "../alarm.ts";
import { alertOnSpending } from "../budgets/alerts.ts";
import { boundsOn } from "../budgets/bounds.ts";
import { spendingStopped } from "../budgets/refusals.ts";
import { addSpending, bookingFor } from "../budgets/spending.ts";
import { profileOf, type TenantContext } from "../context.ts";
import { enqueue } from "../outbox/queue.ts";
import { announce, EVERYONE } from "../pages.ts";
import { type Booking, type ReservationRow, reservations, turns } from "../schema.ts";
import { type Cost, historyOf } from "./history.ts";
import { findReservation, leaseEnd, openReservations } from "./reservations.ts";
import { startCoolDown } from "./slots.ts";

/** How long a lapsed reservation waits for a late settlement. */
const CORRECTABLE_MS = 24 * 60 * 60 * 1000;

/** What the provider says that it billed is the bill. */
function costOf(
  { pricing, nanos, createdAt, serviceTier }: ReservationRow,
  { charge }: Settlement,
): Cost | null {
  if (!charge) return null;
  if (charge.reported_usd !== null) return { nanos: boundedNanos(charge.reported_usd), source: "provider" };
  if (!pricing) return null;
  const circumstances = { at: createdAt, serviceTier: charge.service_tier ?? serviceTier };
  try {
    return {
      nanos: boundedNanos(dollarsFor(pricing, consistent(charge.tokens), circumstances)),
      source: pricing.source,
    };
  } catch (error) {
    logFailure("call_not_priced", error);
    return { nanos, source: pricing.source };
  }
}

function inFull({ id, mostInput, mostOutput, endpoint }: ReservationRow): Settlement {
  const tokens = { ...NO_TOKENS, input: mostInput, output: mostOutput };
  const isFree = endpoint === "messages/count_tokens";
  return {
    id,
    status: "cut",
    status_code: null,
    charge: isFree ? null : { tokens, estimated: true, reported_usd: null, service_tier: null },
    error: {
      reason: "reservation_lapsed",
      message: "The call stopped reporting, so it is charged its worst case.",
    },
    cool_down: null,
    content: null,
  };
}

/** A turn's cost includes what it delegated. SQL's null keeps it unknown once any part is. */
function addTurnCost(tenant: TenantContext, turnId: string | null | undefined, nanos: number | null): void {
  if (!turnId) return;
  const turn = tenant.db
    .update(turns)
    .set({ costNanos: sql`${turns.costNanos} + ${nanos}` })
    .where(eq(turns.id, turnId))
    .returning({ askedByTurnId: turns.askedByTurnId })
    .get();
  addTurnCost(tenant, turn?.askedByTurnId, nanos);
}

/** Books a call in the budgets, its turn and the history. For one that had lapsed, it books the difference. */
function book(
  tenant: TenantContext,
  call: ReservationRow,
  settlement: Settlement,
  cost: Cost | null,
): Booking {
  const { charge } = settlement;
  const before = call.lapsed && inFull(call).charge;
  const bounds = boundsOn(tenant, call.payers, call.userId);
  const booking = call.lapsed ?? bookingFor(bounds);
  const requests = Number(Boolean(charge)) - Number(Boolean(before));
  if (charge || before) {
    const nanos = (cost?.nanos ?? 0) - (before ? call.nanos : 0);
    addSpending(tenant, call, booking, { nanos, requests, unpriced: call.pricing ? 0 : requests });
    addTurnCost(tenant, call.turnId, charge && !cost ? null : nanos);
    const added = (part: "input" | "output"): number =>
      (charge?.tokens[part] ?? 0) - (before?.tokens[part] ?? 0);
    if (call.turnId)
      tenant.db
        .update(turns)
        .set({
          tokensIn: sql`${turns.tokensIn} + ${added("input")}`,
          tokensOut: sql`${turns.tokensOut} + ${added("output")}`,
        })
        .where(and(eq(turns.id, call.turnId), isNull(turns.finishedAt)))
        .run();
  }
  if (settlement.status !== "unsent" || call.lapsed)
    enqueue(tenant, historyOf(tenant, call, settlement, cost));
  alertOnSpending(tenant, call, bounds);
  tenant.budgetBell.ring();
  announce(tenant, EVERYONE, "usage");
  return booking;
}

/** A repeat finds no reservation, and does nothing. */
export function settleModelCall(tenant: TenantContext, settlement: Settlement): void {
  const call = findReservation(tenant, settlement.id);
  if (!call) return;
  tenant.state.storage.transactionSync(() => {
    tenant.db.delete(reservations).where(eq(reservations.id, call.id)).run();
    if (settlement.cool_down) startCoolDown(tenant, call.coolDownKey, settlement.cool_down.seconds);
    book(tenant, call, settlement, costOf(call, settlement));
  });
}

export function renewModelCall(tenant: TenantContext, id: string): void {
  const isOpen = and(eq(reservations.id, id), isNull(reservations.lapsed));
  tenant.db
    .update(reservations)
    .set({ expiresAt: leaseEnd(tenant) })
    .where(isOpen)
    .run();
  if (profileOf(tenant).spendingStopped) throw spendingStopped();
}

/** Charges in full each call whose Worker or daemon has died, and arms the alarm for the rest. */
export function sweepReservations(tenant: TenantContext): void {
  const now = Date.now();
  const isForgotten = and(isNotNull(reservations.lapsed), lt(reservations.expiresAt, now - CORRECTABLE_MS));
  tenant.db.delete(reservations).where(isForgotten).run();
  for (const call of openReservations(tenant)) {
    if (call.expiresAt > now) {
      wakeBy(tenant, call.expiresAt);
      continue;
    }
    tenant.state.storage.transactionSync(() => {
      const lapsed = book(
        tenant,
        call,
        inFull(call),
        call.pricing && { nanos: call.nanos, source: call.pricing.source },
      );
      tenant.db.update(reservations).set({ lapsed }).where(eq(reservations.id, call.id)).run();
    });
  }
}
