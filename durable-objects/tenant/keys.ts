import { and, asc, eq } from "drizzle-orm";
import type { ApiKey } from "../../src/api/accounts.ts";
import { notFound } from "../../src/errors.ts";
import { newId } from "../../src/ids.ts";
import { toSeconds } from "../../src/time.ts";
import type { TenantContext } from "./context.ts";
import { type Actor, cutOff } from "./members.ts";
import { announce } from "./pages.ts";
import { apiKeys } from "./schema.ts";

function keyView(key: typeof apiKeys.$inferSelect): ApiKey {
  const { id, name, hint, createdAt, lastUsedAt } = key;
  return {
    id,
    name,
    hint,
    created_at: toSeconds(createdAt),
    last_used_at: lastUsedAt && toSeconds(lastUsedAt),
  };
}

export const keyOperations = {
  listKeys(tenant: TenantContext, actor: Actor): ApiKey[] {
    return tenant.db
      .select()
      .from(apiKeys)
      .where(eq(apiKeys.userId, actor.userId))
      .orderBy(asc(apiKeys.createdAt))
      .all()
      .map(keyView);
  },

  createKey(
    tenant: TenantContext,
    actor: Actor,
    input: { name: string; hash: string; hint: string },
  ): ApiKey {
    const key = { ...input, id: newId("key"), userId: actor.userId, createdAt: Date.now(), lastUsedAt: null };
    tenant.db.insert(apiKeys).values(key).run();
    announce(tenant, actor.userId, "keys");
    return keyView(key);
  },

  revokeKey(tenant: TenantContext, actor: Actor, id: string): void {
    const revoked = tenant.db
      .delete(apiKeys)
      .where(and(eq(apiKeys.id, id), eq(apiKeys.userId, actor.userId)))
      .returning()
      .get();
    if (!revoked) throw notFound("API key");
    cutOff(tenant, id);
    announce(tenant, actor.userId, "keys");
  },
};
