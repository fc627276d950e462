import { eq } from "drizzle-orm";
import type { SharedVariables, VariableScope } from "../../../src/api/variables.ts";
import { RockpoolError } from "../../../src/errors.ts";
import { agentScope, backendScope, GLOBAL_SCOPE } from "../../../src/variables/resolve.ts";
import { cleanValue } from "../../../src/variables/values.ts";
import { requireAgent, requireBackend } from "../agents/catalogue.ts";
import { syncSpecs } from "../agents/specs.ts";
import type { TenantContext } from "../context.ts";
import type { Actor } from "../members.ts";
import { announce, EVERYONE } from "../pages.ts";
import { sharedVariables } from "../schema.ts";
import { listSharedVariables, listVariables } from "./listing.ts";
import { putVariable, removeVariable } from "./store.ts";

function scopeOf(tenant: TenantContext, actor: Actor, { backend, agent }: VariableScope): string {
  if (agent && backend)
    throw new RockpoolError("invalid_request", "Give `agent` or `backend`, not both.", { param: "agent" });
  if (agent) return agentScope(requireAgent(tenant, actor, agent).id);
  return backend ? backendScope(requireBackend(tenant, backend).name) : GLOBAL_SCOPE;
}

function requireOwner(actor: Actor): void {
  if (actor.role !== "owner")
    throw new RockpoolError("forbidden", "Only the tenant's owner can share variables.");
}

function changed(tenant: TenantContext): void {
  syncSpecs(tenant);
  announce(tenant, EVERYONE, "variables");
}

export const variableOperations = {
  listVariables,

  /** False if the value was empty, which removes the variable. */
  setVariable(
    tenant: TenantContext,
    actor: Actor,
    input: VariableScope & { name: string; value: string },
  ): boolean {
    const place = { ownerId: actor.userId, scope: scopeOf(tenant, actor, input), name: input.name };
    const value = cleanValue(input.name, input.value, tenant.config.ALLOW_PRIVATE_URLS);
    if (value) putVariable(tenant, place, value);
    else removeVariable(tenant, place);
    changed(tenant);
    return value !== "";
  },

  listSharedVariables(tenant: TenantContext, actor: Actor): SharedVariables {
    requireOwner(actor);
    return listSharedVariables(tenant);
  },

  shareVariable(
    tenant: TenantContext,
    actor: Actor,
    { name, shared }: { name: string; shared: boolean },
  ): void {
    requireOwner(actor);
    if (shared) tenant.db.insert(sharedVariables).values({ name }).onConflictDoNothing().run();
    else tenant.db.delete(sharedVariables).where(eq(sharedVariables.name, name)).run();
    changed(tenant);
  },
};
