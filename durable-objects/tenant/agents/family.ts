import { eq } from "drizzle-orm";
import type { TenantContext } from "../context.ts";
import { type AgentRow, agents, type TurnRow } from "../schema.ts";
import { agentById } from "./catalogue.ts";

/** The agent, its parent, and so on up. */
export function lineageOf(tenant: TenantContext, agent: AgentRow): AgentRow[] {
  const parent = agent.parentId ? agentById(tenant, agent.parentId) : undefined;
  return parent ? [agent, ...lineageOf(tenant, parent)] : [agent];
}

export function childrenOf(tenant: TenantContext, id: string): AgentRow[] {
  return tenant.db.select().from(agents).where(eq(agents.parentId, id)).all();
}

/** Each comes after its own descendants. */
export function descendantsOf(tenant: TenantContext, id: string): AgentRow[] {
  return childrenOf(tenant, id).flatMap((child) => [...descendantsOf(tenant, child.id), child]);
}

export function isDescendant(tenant: TenantContext, agent: AgentRow, ancestor: AgentRow): boolean {
  return lineageOf(tenant, agent).some(({ parentId }) => parentId === ancestor.id);
}

/** The agents whose budgets this one's calls spend: its own first, then its ancestors', and those of whoever asked it. */
export function payersOf(tenant: TenantContext, agent: AgentRow, turns: Pick<TurnRow, "askers">[]): string[] {
  const askers = turns.flatMap((turn) => turn.askers).flatMap((id) => agentById(tenant, id) ?? []);
  return [...new Set([agent, ...askers].flatMap((each) => lineageOf(tenant, each)).map(({ id }) => id))];
}
