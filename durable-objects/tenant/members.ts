import { eq, lt } from "drizzle-orm";
import type { Role } from "../../src/api/accounts.ts";
import { RockpoolError } from "../../src/errors.ts";
import type { TenantContext } from "./context.ts";
import { closePages } from "./pages.ts";
import { type AgentRow, apiKeys, members, profile, pushSubscriptions, signIns } from "./schema.ts";

/** What a caller showed. The Worker has checked its signature; the Tenant checks that it still stands. */
export type Credential = { kind: "sign_in"; id: string } | { kind: "api_key"; hash: string };

export interface Actor {
  userId: string;
  role: Role;
  /** The sign-in's or API key's id. */
  credentialId: string;
}

const LAST_USED_PRECISION_MS = 60 * 60 * 1000;

function findHolder(
  tenant: TenantContext,
  credential: Credential,
): { id: string; userId: string } | undefined {
  const now = Date.now();
  if (credential.kind === "sign_in") {
    const signIn = tenant.db.select().from(signIns).where(eq(signIns.id, credential.id)).get();
    return signIn && signIn.expiresAt > now ? signIn : undefined;
  }
  const key = tenant.db.select().from(apiKeys).where(eq(apiKeys.hash, credential.hash)).get();
  if (key && now - (key.lastUsedAt ?? 0) > LAST_USED_PRECISION_MS) {
    tenant.db.update(apiKeys).set({ lastUsedAt: now }).where(eq(apiKeys.id, key.id)).run();
  }
  return key;
}

export function authenticate(tenant: TenantContext, credential: Credential): Actor {
  const holder = findHolder(tenant, credential);
  const member = holder && tenant.db.select().from(members).where(eq(members.userId, holder.userId)).get();
  if (holder && member) return { userId: member.userId, role: member.role, credentialId: holder.id };
  throw new RockpoolError(
    "unauthenticated",
    credential.kind === "api_key"
      ? "This API key was revoked. Create a new one."
      : "You were signed out. Sign in again.",
  );
}

/** What an agent or its schedule does, it does as its owner, with no more than a member's rights. */
export function actingFor(agent: AgentRow): Actor {
  return { userId: agent.ownerId, role: "member", credentialId: agent.id };
}

/** Nothing more reaches whoever held a sign-in or an API key. */
export function cutOff(tenant: TenantContext, credentialId: string): void {
  tenant.db.delete(pushSubscriptions).where(eq(pushSubscriptions.credentialId, credentialId)).run();
  closePages(tenant, credentialId);
}

export function isAdmin({ role }: Actor): boolean {
  return role === "owner" || role === "admin";
}

export function requireAdmin(actor: Actor, what: string): void {
  if (!isAdmin(actor))
    throw new RockpoolError("forbidden", `Only the tenant's owner or an admin can ${what}.`);
}

export function tenantOwnerId(tenant: TenantContext): string | undefined {
  return tenant.db.select().from(members).where(eq(members.role, "owner")).get()?.userId;
}

export const memberOperations = {
  whoami: (_tenant: TenantContext, actor: Actor): Actor => actor,
};

export const memberSystemOperations = {
  createTenant(tenant: TenantContext, input: { tenantId: string; ownerId: string }): void {
    tenant.db.insert(profile).values({ tenantId: input.tenantId }).onConflictDoNothing().run();
    tenant.db.insert(members).values({ userId: input.ownerId, role: "owner" }).onConflictDoNothing().run();
  },

  addSignIn(tenant: TenantContext, signIn: typeof signIns.$inferInsert): void {
    tenant.db.delete(signIns).where(lt(signIns.expiresAt, Date.now())).run();
    tenant.db.insert(signIns).values(signIn).onConflictDoNothing().run();
  },

  removeSignIn(tenant: TenantContext, id: string): void {
    tenant.db.delete(signIns).where(eq(signIns.id, id)).run();
    cutOff(tenant, id);
  },

  ping: (): true => true,
};
