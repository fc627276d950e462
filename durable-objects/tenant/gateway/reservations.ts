import { eq, isNull } from "drizzle-orm";
import type { TenantContext } from "../context.ts";
import { type ReservationRow, reservations } from "../schema.ts";

export function findReservation(tenant: TenantContext, id: string): ReservationRow | undefined {
  return tenant.db.select().from(reservations).where(eq(reservations.id, id)).get();
}

export function openReservations(tenant: TenantContext): ReservationRow[] {
  return tenant.db.select().from(reservations).where(isNull(reservations.lapsed)).all();
}

export function leaseEnd(tenant: TenantContext): number {
  return Date.now() + tenant.config.RESERVATION_SECONDS * 1000;
}
