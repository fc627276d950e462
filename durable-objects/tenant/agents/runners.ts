import { eq, inArray } from "drizzle-orm";
import type { Runner } from "../../../src/api/runners.ts";
import { toSeconds } from "../../../src/time.ts";
import type { TenantContext } from "../context.ts";
import { findHost, isOnline } from "../hosts/presence.ts";
import { type AgentRow, agents, runners } from "../schema.ts";
import { openTurns } from "../turns/store.ts";
import { idleSecondsOf } from "./specs.ts";

export function runnerRow(tenant: TenantContext, agentId: string): typeof runners.$inferSelect | undefined {
  return tenant.db.select().from(runners).where(eq(runners.agentId, agentId)).get();
}

/** A runner on an offline host cannot be reached, and so counts as stopped. */
export function runnerView(tenant: TenantContext, agent: AgentRow): Runner {
  const reported = runnerRow(tenant, agent.id);
  const row =
    reported && agent.hostId && isOnline(tenant, findHost(tenant, agent.hostId)) ? reported : undefined;
  const running = row?.state === "ready" || row?.state === "paused";
  const isIdle = running && !openTurns(tenant).some((turn) => turn.agentId === agent.id);
  const idleSeconds = idleSecondsOf(tenant, agent);
  const idleFor = isIdle ? toSeconds(Date.now() - row.lastActiveAt) : 0;
  return {
    agent_id: agent.id,
    agent: agent.name,
    backend: agent.backend,
    host_id: agent.hostId,
    container_name: row?.name ?? null,
    engine: reported?.engine ?? null,
    state: row?.state ?? "stopped",
    reason: row?.reason ?? null,
    running,
    started_at: row?.startedAt ? toSeconds(row.startedAt) : null,
    last_active: row && row.state !== "stopped" ? toSeconds(row.lastActiveAt) : null,
    idle_seconds: idleSeconds,
    idle_for_seconds: idleFor,
    stops_in_seconds: isIdle && idleSeconds > 0 ? Math.max(0, idleSeconds - idleFor) : null,
  };
}

export function touchRunner(tenant: TenantContext, agentId: string): void {
  tenant.db.update(runners).set({ lastActiveAt: Date.now() }).where(eq(runners.agentId, agentId)).run();
}

export function forgetRunners(tenant: TenantContext, hostId: string): void {
  const onHost = tenant.db.select({ id: agents.id }).from(agents).where(eq(agents.hostId, hostId));
  tenant.db.delete(runners).where(inArray(runners.agentId, onHost)).run();
}
