import { eq } from "drizzle-orm";
import type { PushMessage, PushTopic } from "../../../src/api/push.ts";
import { truncate } from "../../../src/text/characters.ts";
import type { TenantContext } from "../context.ts";
import { addErrand } from "../errands/queue.ts";
import { pushSubscriptions } from "../schema.ts";

export function subscriptionsOf(
  tenant: TenantContext,
  userId: string,
): (typeof pushSubscriptions.$inferSelect)[] {
  return tenant.db.select().from(pushSubscriptions).where(eq(pushSubscriptions.userId, userId)).all();
}

/** `write` is called only if some browser wants the topic. */
export function notify(
  tenant: TenantContext,
  userId: string,
  topic: PushTopic,
  write: () => Omit<PushMessage, "version">,
): void {
  const wanting = subscriptionsOf(tenant, userId).filter(({ topics }) => topics.includes(topic));
  if (wanting.length === 0) return;
  const { title, ...rest } = write();
  const message = { version: 1, title: truncate(title, 150), ...rest } as const;
  for (const { id } of wanting)
    addErrand(tenant, { kind: "push", subscriptionId: id, message, isUrgent: topic === "approvals" });
}
