import { Buffer } from "node:buffer";
import { generateKeyPairSync } from "node:crypto";
import { buildPushPayload } from "@block65/webcrypto-web-push";
import { eq } from "drizzle-orm";
import type { PushMessage } from "../../../src/api/push.ts";
import { RockpoolError } from "../../../src/errors.ts";
import { profileOf, type TenantContext } from "../context.ts";
import { announce } from "../pages.ts";
import { profile, pushSubscriptions } from "../schema.ts";
import { canOpen, seal, unseal } from "../variables/sealing.ts";

const TIMEOUT_MS = 10_000;
const URGENT_SECONDS = 3_600;
const OTHER_SECONDS = 86_400;

/** Each tenant has its own VAPID key, made on first use, so a deployment has none to configure. */
export function vapidKeys(tenant: TenantContext): { publicKey: string; privateKey: string } {
  const { tenantId, pushKey } = profileOf(tenant);
  const { ENCRYPTION_KEYS } = tenant.config;
  const place = [tenantId, "push"];
  if (pushKey && canOpen(ENCRYPTION_KEYS, pushKey))
    return JSON.parse(unseal(ENCRYPTION_KEYS, pushKey, place));
  // What subscribed under a key that has been dropped can never be reached again.
  if (pushKey) tenant.db.delete(pushSubscriptions).run();
  const {
    x = "",
    y = "",
    d = "",
  } = generateKeyPairSync("ec", { namedCurve: "prime256v1" }).privateKey.export({ format: "jwk" });
  const point = Buffer.concat([Buffer.of(4), Buffer.from(x, "base64url"), Buffer.from(y, "base64url")]);
  const keys = { publicKey: point.toString("base64url"), privateKey: d };
  tenant.db
    .update(profile)
    .set({ pushKey: seal(ENCRYPTION_KEYS, JSON.stringify(keys), place) })
    .run();
  return keys;
}

/** A subscription that its push service has dropped is removed. False if there is none. */
export async function deliverPush(
  tenant: TenantContext,
  id: string,
  message: PushMessage,
  isUrgent: boolean,
): Promise<boolean> {
  const isThis = eq(pushSubscriptions.id, id);
  const subscription = tenant.db.select().from(pushSubscriptions).where(isThis).get();
  if (!subscription) return false;
  const { endpoint, keys, origin, userId } = subscription;
  const status = await buildPushPayload(
    {
      data: { ...message },
      options: { ttl: isUrgent ? URGENT_SECONDS : OTHER_SECONDS, urgency: isUrgent ? "high" : "normal" },
    },
    // The library takes only https, and the local stack also allows http.
    { endpoint: endpoint.replace(/^http:/, "https:"), keys, expirationTime: null },
    { subject: origin, ...vapidKeys(tenant) },
  )
    .then((request) =>
      fetch(endpoint, { ...request, redirect: "manual", signal: AbortSignal.timeout(TIMEOUT_MS) }),
    )
    .then(async (response) => {
      await response.body?.cancel();
      return response.status;
    })
    .catch(() => null);
  if (status === 404 || status === 410) {
    tenant.db.delete(pushSubscriptions).where(isThis).run();
    announce(tenant, userId, "push");
    return false;
  }
  if (status !== null && status < 300) return true;
  const what = status ? `answered HTTP ${status}` : "could not be reached";
  throw new RockpoolError(
    "provider_error",
    `The browser's push service ${what}. Try again, or subscribe afresh.`,
  );
}
