import { limitsOf } from "../../../src/policy/defaults.ts";
import { isRuleFor } from "../../../src/policy/judge.ts";
import type { FrameOf } from "../../../src/protocol/frames.ts";
import { isPlatformTool } from "../../../src/tools/platform-tools.ts";
import type { RunEvent } from "../../../src/turns/events.ts";
import { agentById } from "../agents/catalogue.ts";
import { recordEvent, subjectOf } from "../audit/record.ts";
import type { TenantContext } from "../context.ts";
import { derivedId } from "../hash.ts";
import { grantOf } from "../policy/grants.ts";
import { findTurn } from "../turns/store.ts";
import { requestApproval, tellHost } from "./store.ts";

/** A runner asks about one of its own tools. What it says that "always" should add is held to that tool. */
export function receiveAsk(tenant: TenantContext, frame: FrameOf<"turn.ask">): void {
  const turn = findTurn(tenant, frame.turn);
  const agent = turn && agentById(tenant, turn.agentId);
  if (!turn || !agent) return;
  const { id, tool, reasons } = frame;
  const approval = requestApproval(
    tenant,
    {
      id,
      ...subjectOf(agent, turn.userId, turn.id),
      conversationId: turn.conversationId,
      tool,
      toolCallId: frame.tool_call_id,
      arguments: frame.arguments,
      reasons,
      always: isPlatformTool(tool) ? [] : frame.always.filter((rule) => isRuleFor(tool, rule)),
      question: null,
    },
    limitsOf(grantOf(tenant, agent, [turn])).approval_seconds,
  );
  if (approval.turnId === turn.id) tellHost(tenant, approval);
}

/** An event's id comes from its place in the turn, so a replay audits nothing twice. */
export function auditDecisions(
  tenant: TenantContext,
  turnId: string,
  firstSeq: number,
  events: RunEvent[],
): void {
  for (const [index, event] of events.entries()) {
    const turn = event.type === "tool_decision" && findTurn(tenant, turnId);
    if (!turn) continue;
    const { name: tool, target, reason, decision } = event;
    recordEvent(tenant, { ...turn, turnId }, decision === "allowed" ? "tool_call" : "tool_blocked", {
      id: derivedId("aud", turnId, firstSeq + index),
      detail: { tool, target, ...(reason && { message: reason }) },
    });
  }
}
