import { eq } from "drizzle-orm";
import type { Budget, BudgetStatus } from "../../../src/api/budgets.ts";
import { DEFAULT_BUDGET } from "../../../src/budgets/default.ts";
import { durationMs } from "../../../src/budgets/window.ts";
import { profileOf, type TenantContext } from "../context.ts";
import { type AgentRow, members } from "../schema.ts";

/** A budget, and whose spending it counts. */
export interface Bound {
  scope: BudgetStatus["scope"];
  id: string;
  budget: Budget;
  isDefault: boolean;
  windowMs: number;
}

function bound(scope: Bound["scope"], id: string, setting: Budget | "default" | null | undefined): Bound[] {
  if (!setting) return [];
  const budget = setting === "default" ? DEFAULT_BUDGET : setting;
  return [{ scope, id, budget, isDefault: setting === "default", windowMs: durationMs(budget.window) ?? 0 }];
}

export function agentBound(agent: AgentRow): Bound[] {
  return bound("agent", agent.id, agent.budget);
}

export function memberBound(tenant: TenantContext, userId: string): Bound[] {
  return bound(
    "member",
    userId,
    tenant.db.select().from(members).where(eq(members.userId, userId)).get()?.budget,
  );
}

export function tenantBound(tenant: TenantContext): Bound[] {
  const { tenantId, budget } = profileOf(tenant);
  return bound("tenant", tenantId, budget);
}

/** Every budget that a call by this agent, charged to this user, is held to. The agent may have been deleted. */
export function boundsOn(tenant: TenantContext, agent: AgentRow | undefined, userId: string): Bound[] {
  return [...(agent ? agentBound(agent) : []), ...memberBound(tenant, userId), ...tenantBound(tenant)];
}

export function covers({ scope, id }: Bound, payer: { agentId: string; userId: string }): boolean {
  return scope === "tenant" || id === (scope === "agent" ? payer.agentId : payer.userId);
}
