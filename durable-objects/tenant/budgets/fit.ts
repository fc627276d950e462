import { toNanos } from "../../../src/budgets/money.ts";
import { DEFAULT_OUTPUT_TOKENS } from "../../../src/gateway/endpoints.ts";
import type { TenantContext } from "../context.ts";
import { openReservations } from "../gateway/reservations.ts";
import type { ReservationRow } from "../schema.ts";
import { type Bound, covers } from "./bounds.ts";
import type { Shortfall } from "./refusals.ts";
import { type Amount, freedAt, spentWithin } from "./spending.ts";

/** A shorter reply is of no use, and some providers refuse a lower limit. */
const LEAST_OUTPUT_TOKENS = 16;
/** A rate limit that frees this soon is waited out. */
const SHORT_WAIT_MS = 10_000;

export interface Demand {
  /** Its worst case in nano-dollars, or null if its price is unknown. */
  cost: { fixed: number; perToken: number } | null;
  /** The output limit that it asks for. */
  limit: number | null;
}

export type Fit =
  | { outcome: "fits"; limit: number | null; nanos: number; loweredBy: Bound | undefined }
  | { outcome: "wait" }
  | { outcome: "unpriced"; bound: Bound }
  | ({ outcome: "over" } & Shortfall);

export function heldWithin(bound: Bound, reservations: ReservationRow[]): Amount {
  const held = reservations.filter((row) => covers(bound, row) && row.endpoint !== "messages/count_tokens");
  return {
    nanos: held.reduce((sum, { nanos }) => sum + nanos, 0),
    requests: held.filter(({ pricing }) => !bound.isDefault || !pricing).length,
  };
}

/** What settled calls have left of a budget. A limit that does not bind this call is infinite. */
function leftOf(tenant: TenantContext, bound: Bound, { cost }: Demand): Amount {
  const { limit_usd, max_requests } = bound.budget;
  const spent = spentWithin(tenant, bound);
  return {
    nanos: limit_usd && cost ? toNanos(limit_usd) - spent.nanos : Infinity,
    requests: max_requests && !(bound.isDefault && cost) ? max_requests - spent.requests : Infinity,
  };
}

function shortfallOf(tenant: TenantContext, bound: Bound, left: Amount, needed: number): Shortfall[] {
  const lacking = { nanos: needed > 0 ? needed - left.nanos : 0, requests: 1 - left.requests };
  if (lacking.nanos <= 0 && lacking.requests <= 0) return [];
  const nanos = lacking.requests <= 0 && left.nanos > 0 ? { left: left.nanos, needed } : undefined;
  return [{ bound, freesAt: freedAt(tenant, bound, lacking), nanos }];
}

/**
 * Says how a call fits its budgets. Only settled spending lowers its limit or refuses it. What other calls merely
 * hold makes it wait, since they mostly cost far less than they reserve.
 */
export function fitCall(tenant: TenantContext, bounds: Bound[], demand: Demand): Fit {
  const { cost } = demand;
  const binding = bounds.filter(({ budget }) => budget.behavior !== "soft_alert");
  const inDollars = binding.filter(({ budget }) => budget.limit_usd);
  const strict = inDollars.find(({ isDefault }) => !isDefault);
  if (!cost && strict) return { outcome: "unpriced", bound: strict };

  const costAt = (output: number): number => (cost ? cost.fixed + Math.ceil(cost.perToken * output) : 0);
  const standings = binding.map((bound) => ({ bound, left: leftOf(tenant, bound, demand) }));
  const wanted = demand.limit ?? DEFAULT_OUTPUT_TOKENS;
  const least = costAt(Math.min(wanted, LEAST_OUTPUT_TOKENS));
  const shortfalls = standings.flatMap(({ bound, left }) => shortfallOf(tenant, bound, left, least));
  const isBrief = ({ bound, freesAt = Infinity }: Shortfall): boolean =>
    bound.budget.behavior === "rate_limit" && freesAt <= Date.now() + SHORT_WAIT_MS;
  const [longest] = shortfalls
    .filter((shortfall) => !isBrief(shortfall))
    .sort((a, b) => (b.freesAt ?? Number.MAX_SAFE_INTEGER) - (a.freesAt ?? Number.MAX_SAFE_INTEGER));
  if (longest) return { outcome: "over", ...longest };
  if (shortfalls.length > 0) return { outcome: "wait" };

  let { limit } = demand;
  let loweredBy: Bound | undefined;
  if (cost?.perToken && inDollars.length > 0) {
    limit = wanted;
    for (const { bound, left } of standings) {
      if (costAt(limit) <= left.nanos) continue;
      limit = Math.floor((left.nanos - cost.fixed) / cost.perToken);
      if (costAt(limit) > left.nanos) limit--;
      loweredBy = bound;
    }
  }
  const nanos = costAt(limit ?? wanted);
  const reservations = openReservations(tenant);
  const isBlocked = standings.some(({ bound, left }) => {
    const held = heldWithin(bound, reservations);
    return held.requests + 1 > left.requests || (nanos > 0 && held.nanos + nanos > left.nanos);
  });
  return isBlocked ? { outcome: "wait" } : { outcome: "fits", limit, nanos, loweredBy };
}
