import { agentById, findAgent } from "../agents/catalogue.ts";
import { profileOf, type TenantContext } from "../context.ts";
import { openReservations } from "../gateway/reservations.ts";
import { type Actor, isAdmin } from "../members.ts";
import { flushOutbox } from "../outbox/flush.ts";

/** What a caller may read of the usage and the audit in Postgres. */
export interface HistoryScope {
  userId: string;
  seesAll: boolean;
  /** Null also if the agent that was asked for no longer exists. */
  agentId: string | null;
  auditSince: number;
  inProgress: { agentId: string; agentName: string }[];
}

export const auditOperations = {
  /** What is still in the outbox is delivered first. */
  async openHistory(
    tenant: TenantContext,
    actor: Actor,
    idOrName: string | undefined,
  ): Promise<HistoryScope> {
    const { userId } = actor;
    const seesAll = isAdmin(actor);
    const agent =
      idOrName === undefined
        ? undefined
        : (findAgent(tenant, actor, idOrName) ?? (seesAll ? agentById(tenant, idOrName) : undefined));
    const inProgress = openReservations(tenant)
      .filter((call) => seesAll || call.userId === userId)
      .map(({ agentId, agentName }) => ({ agentId, agentName }));
    await flushOutbox(tenant);
    const auditSince = Date.now() - profileOf(tenant).auditDays * 86_400_000;
    return { userId, seesAll, agentId: agent?.id ?? null, auditSince, inProgress };
  },
};
