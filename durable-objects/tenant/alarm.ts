import { logFailure } from "../../src/log.ts";
import type { TenantContext } from "./context.ts";

/** An object has one alarm, so it only ever moves earlier. The handler does all that is due, and arms the next. */
export function wakeBy(tenant: TenantContext, time: number): void {
  if (tenant.alarmAt !== null && tenant.alarmAt <= time) return;
  tenant.alarmAt = time;
  tenant.state.storage.setAlarm(time).catch((error: unknown) => logFailure("alarm_not_set", error));
}
