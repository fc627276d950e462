import { cancellation, endedBy } from "../../../src/turns/outcomes.ts";
import { wakeBy } from "../alarm.ts";
import type { TenantContext } from "../context.ts";
import { findHost, presenceOf } from "../hosts/presence.ts";
import { logOf } from "./log.ts";
import { abandonTurns, settleTurn } from "./settle.ts";
import { openTurns } from "./store.ts";

/** Long enough for an SDK's retry, or the Worker after a restart, to attach again. */
export const READER_GRACE_MS = 5_000;

/** A restart drops links and readers with no event, so open turns are looked at this often regardless. */
const SWEEP_MS = 10_000;

/** Ends the turns whose host or reader has been gone too long, and arms the alarm for the rest. */
export function sweepTurns(tenant: TenantContext): void {
  const now = Date.now();
  const deadlines = [now + SWEEP_MS];
  const hasPassed = (deadline: number): boolean => {
    if (deadline > now) deadlines.push(deadline);
    return deadline <= now;
  };

  for (const hostId of new Set(openTurns(tenant).map((turn) => turn.hostId))) {
    const host = findHost(tenant, hostId);
    if (!host || hasPassed(presenceOf(tenant, host).offlineAt + tenant.config.HOST_AWAY_SECONDS * 1000)) {
      abandonTurns(
        tenant,
        hostId,
        "its host went offline",
        ({ status, waitsUntil }) => status === "queued" && waitsUntil !== null && !hasPassed(waitsUntil),
      );
    }
  }
  for (const turn of openTurns(tenant).reverse()) {
    const log = logOf(tenant, turn);
    if (turn.needsReader && log.readers === 0 && hasPassed(log.unreadSince + READER_GRACE_MS)) {
      settleTurn(tenant, turn.id, endedBy(cancellation("its caller left")));
    }
  }
  if (openTurns(tenant).length > 0) wakeBy(tenant, Math.min(...deadlines));
}
