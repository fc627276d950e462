import { and, eq, isNull, sql } from "drizzle-orm";
import type { modelCalls } from "../../src/db/schema.ts";
import { hostRevoked, notFound, RockpoolError } from "../../src/errors.ts";
import { cancellation } from "../../src/turns/outcomes.ts";
import { agentById } from "./agents/catalogue.ts";
import type { TenantContext } from "./context.ts";
import { findHost } from "./hosts/presence.ts";
import { enqueue } from "./outbox/queue.ts";
import { turns } from "./schema.ts";
import { findTurn } from "./turns/store.ts";
import { type ModelTarget, modelOf, openModel } from "./variables/model.ts";
import { loadVariables } from "./variables/store.ts";

interface ModelCallRequest {
  hostId: string;
  gatewaySecretHash: string;
  agentId: string;
  turnId: string | null;
}

export const gatewaySystemOperations = {
  /** Where a runner's model call goes, with which key, and who is charged. */
  authorizeModelCall(tenant: TenantContext, request: ModelCallRequest): ModelTarget & { userId: string } {
    const host = findHost(tenant, request.hostId);
    if (!host) throw hostRevoked();
    if (host.gatewaySecretHash !== request.gatewaySecretHash) {
      throw new RockpoolError(
        "unauthenticated",
        "This daemon has not proved the host's key. Wait for its link to connect.",
      );
    }
    const agent = agentById(tenant, request.agentId);
    if (agent?.hostId !== host.id) throw notFound("agent on this host");
    const turn = request.turnId === null ? null : findTurn(tenant, request.turnId);
    if (turn !== null && (turn?.agentId !== agent.id || turn.finishedAt !== null)) {
      throw cancellation("it has already ended, so it can make no more model calls");
    }
    return {
      ...openModel(tenant, modelOf(loadVariables(tenant), agent)),
      userId: turn?.userId ?? agent.ownerId,
    };
  },

  recordModelCall(tenant: TenantContext, call: typeof modelCalls.$inferInsert): void {
    if (!enqueue(tenant, { kind: "model_call", call }) || !call.turnId) return;
    tenant.db
      .update(turns)
      .set({
        tokensIn: sql`${turns.tokensIn} + ${call.tokensIn ?? 0}`,
        tokensOut: sql`${turns.tokensOut} + ${call.tokensOut ?? 0}`,
      })
      .where(and(eq(turns.id, call.turnId), isNull(turns.finishedAt)))
      .run();
  },
};
