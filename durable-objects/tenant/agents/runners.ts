import { eq, inArray } from "drizzle-orm";
import type { Runner } from "../../../src/api/runners.ts";
import type { FrameOf } from "../../../src/protocol/frames.ts";
import { toSeconds } from "../../../src/time.ts";
import type { TenantContext } from "../context.ts";
import { findHost, isOnline } from "../hosts/presence.ts";
import { announce } from "../pages.ts";
import { type AgentRow, agents, runners } from "../schema.ts";
import { openTurns } from "../turns/store.ts";
import { agentById } from "./catalogue.ts";
import { idleSecondsOf } from "./specs.ts";

function runnerRow(tenant: TenantContext, agentId: string): typeof runners.$inferSelect | undefined {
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
    state: row?.state ?? "stopped",
    reason: row?.reason ?? null,
    running,
    started_at: row?.startedAt ? toSeconds(row.startedAt) : null,
    last_active: row ? toSeconds(row.lastActiveAt) : null,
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

function storeReport(tenant: TenantContext, agent: AgentRow, report: FrameOf<"runner">): void {
  if ((runnerRow(tenant, agent.id)?.state ?? "stopped") === report.state) return;
  if (report.state === "stopped") {
    tenant.db.delete(runners).where(eq(runners.agentId, agent.id)).run();
  } else {
    const { state, reason, name, started_at } = report;
    const row = {
      state,
      reason,
      name,
      startedAt: started_at && started_at * 1000,
      lastActiveAt: Date.now() - report.idle_for_seconds * 1000,
    };
    tenant.db
      .insert(runners)
      .values({ agentId: agent.id, ...row })
      .onConflictDoUpdate({ target: runners.agentId, set: row })
      .run();
  }
  announce(tenant, agent.ownerId, "agents");
}

export function receiveRunnerFrame(
  tenant: TenantContext,
  hostId: string,
  frame: FrameOf<"runner" | "runner.done">,
): void {
  if (frame.type === "runner") {
    const agent = agentById(tenant, frame.agent);
    if (agent?.hostId !== hostId) return;
    storeReport(tenant, agent, frame);
  }
  for (const listener of tenant.runnerListeners) listener(hostId, frame);
}
