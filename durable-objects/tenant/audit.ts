import type { FrameOf } from "../../src/protocol/frames.ts";
import { requireAgent } from "./agents/catalogue.ts";
import { profileOf, type TenantContext } from "./context.ts";
import type { Actor } from "./members.ts";
import { flushOutbox } from "./outbox/flush.ts";
import { enqueue } from "./outbox/queue.ts";
import { announce } from "./pages.ts";
import type { AgentRow } from "./schema.ts";

export function recordRefusal(
  tenant: TenantContext,
  agent: AgentRow,
  frame: FrameOf<"egress.refused">,
): void {
  enqueue(tenant, {
    kind: "audit",
    event: {
      id: frame.id,
      tenantId: profileOf(tenant).tenantId,
      userId: agent.ownerId,
      agentId: agent.id,
      agentName: agent.name,
      turnId: frame.turn,
      type: "egress_refused",
      detail: frame.detail,
      createdAt: Date.now() - frame.age_seconds * 1000,
    },
  });
  announce(tenant, agent.ownerId, "audit");
}

export const auditOperations = {
  /** Whose events the caller may read. Those still in the outbox are delivered first. */
  async openAudit(
    tenant: TenantContext,
    actor: Actor,
    agent: string | undefined,
  ): Promise<{ userId: string; agentId: string | null }> {
    const agentId = agent === undefined ? null : requireAgent(tenant, actor, agent).id;
    await flushOutbox(tenant);
    return { userId: actor.userId, agentId };
  },
};
