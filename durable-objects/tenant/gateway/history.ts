import type { AuditDetail } from "../../../src/api/audit.ts";
import type { Settlement } from "../../../src/gateway/ledger.ts";
import { auditRow } from "../audit/record.ts";
import { profileOf, type TenantContext } from "../context.ts";
import type { OutboxItem, ReservationRow } from "../schema.ts";

export interface Cost {
  nanos: number;
  source: AuditDetail["price_source"];
}

/** What Postgres keeps of a call: its row of usage, and its request and its end as audit events. */
export function historyOf(
  tenant: TenantContext,
  call: ReservationRow,
  { status, status_code, charge, error, content }: Settlement,
  cost: Cost | null,
): OutboxItem {
  const { tenantId, keepPrompts } = profileOf(tenant);
  const { id, agentId, agentName, userId, turnId, model, endpoint, isOutsideTurn, createdAt } = call;
  const kept = keepPrompts ? content : null;
  const figures = {
    tokensIn: charge?.tokens.input ?? null,
    tokensOut: charge?.tokens.output ?? null,
    costNanos: cost?.nanos ?? null,
    isEstimate: charge?.estimated ?? false,
    latencyMs: Math.max(0, Date.now() - createdAt),
  };
  const cache = {
    cacheReadTokens: charge?.tokens.cache_read ?? 0,
    cacheWriteTokens: charge?.tokens.cache_write ?? 0,
  };
  const detail = { endpoint: `/v1/${endpoint}`, outside_turn: isOutsideTurn };
  // Derived from the call, so that a correction replaces the estimate.
  const eventId = (suffix: string): string => `aud_${id.slice(-19)}${suffix}`;
  const ofCall = { callId: id, model };

  const events = [
    auditRow(tenant, call, "request", {
      ...ofCall,
      id: eventId("q"),
      detail,
      content: kept?.request,
      createdAt,
    }),
    auditRow(tenant, call, status === "completed" ? "response" : "error", {
      ...ofCall,
      ...figures,
      id: eventId("r"),
      statusCode: status_code,
      content: kept?.reply || null,
      detail: {
        ...detail,
        ...error,
        ...(charge && {
          cache_read_tokens: cache.cacheReadTokens,
          cache_write_tokens: cache.cacheWriteTokens,
        }),
        price_source: cost?.source,
      },
    }),
  ];
  const usage = {
    id,
    tenantId,
    agentId,
    agentName,
    userId,
    turnId,
    model,
    isOutsideTurn,
    createdAt,
    ...figures,
    ...cache,
  };
  return {
    kind: "model_call",
    id,
    usage:
      endpoint === "messages/count_tokens"
        ? null
        : { ...usage, status: status === "unsent" ? "failed" : status },
    events,
    isCorrection: call.lapsed !== null,
  };
}
