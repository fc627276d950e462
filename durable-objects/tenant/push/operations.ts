import { eq } from "drizzle-orm";
import type { NewSubscription, PushSubscription } from "../../../src/api/push.ts";
import { notFound, RockpoolError } from "../../../src/errors.ts";
import { LIMITS } from "../../../src/limits.ts";
import { toSeconds } from "../../../src/time.ts";
import { isPublicUrl } from "../../../src/variables/values.ts";
import type { TenantContext } from "../context.ts";
import { derivedId } from "../hash.ts";
import type { Actor } from "../members.ts";
import { announce } from "../pages.ts";
import { pushSubscriptions } from "../schema.ts";
import { deliverPush, vapidKeys } from "./deliver.ts";
import { subscriptionsOf } from "./notify.ts";

function viewOf({
  id,
  name,
  endpoint,
  topics,
  createdAt,
}: typeof pushSubscriptions.$inferSelect): PushSubscription {
  return { id, name, endpoint, topics, created_at: toSeconds(createdAt) };
}

function requireOwn(tenant: TenantContext, actor: Actor, id: string): void {
  if (!subscriptionsOf(tenant, actor.userId).some((each) => each.id === id)) throw notFound("subscription");
}

export const pushOperations = {
  listPushSubscriptions(
    tenant: TenantContext,
    actor: Actor,
  ): { public_key: string; subscriptions: PushSubscription[] } {
    return {
      public_key: vapidKeys(tenant).publicKey,
      subscriptions: subscriptionsOf(tenant, actor.userId).map(viewOf),
    };
  },

  subscribeToPush(
    tenant: TenantContext,
    actor: Actor,
    input: NewSubscription & { origin: string },
  ): PushSubscription {
    const isLocal = tenant.config.ALLOW_PRIVATE_URLS && /^https?:/.test(input.endpoint);
    if (!isLocal && !isPublicUrl(input.endpoint))
      throw new RockpoolError("invalid_request", "`endpoint` must be a public https:// URL.", {
        param: "endpoint",
      });
    const id = derivedId("psh", actor.userId, input.endpoint);
    if (
      subscriptionsOf(tenant, actor.userId).filter((each) => each.id !== id).length >=
      LIMITS.pushSubscriptionsPerMember
    )
      throw new RockpoolError(
        "conflict",
        `You can notify ${LIMITS.pushSubscriptionsPerMember} browsers. Remove one first.`,
      );
    const set = { ...input, credentialId: actor.credentialId };
    const row = tenant.db
      .insert(pushSubscriptions)
      .values({ id, userId: actor.userId, ...set, createdAt: Date.now() })
      .onConflictDoUpdate({ target: pushSubscriptions.id, set })
      .returning()
      .get();
    announce(tenant, actor.userId, "push");
    return viewOf(row);
  },

  async testPush(tenant: TenantContext, actor: Actor, id: string): Promise<void> {
    requireOwn(tenant, actor, id);
    const message = {
      version: 1,
      title: "Rockpool",
      body: "Notifications reach this browser.",
      path: "/approvals",
      tag: id,
    } as const;
    if (!(await deliverPush(tenant, id, message, true)))
      throw new RockpoolError(
        "conflict",
        "That browser has dropped its subscription. Turn notifications on there again.",
      );
  },

  unsubscribeFromPush(tenant: TenantContext, actor: Actor, id: string): void {
    requireOwn(tenant, actor, id);
    tenant.db.delete(pushSubscriptions).where(eq(pushSubscriptions.id, id)).run();
    announce(tenant, actor.userId, "push");
  },
};
