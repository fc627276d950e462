import { and, desc, eq, inArray, lt, ne } from "drizzle-orm";
import type { Approval } from "../../../src/api/approvals.ts";
import type { AuditType } from "../../../src/api/audit.ts";
import { LIMITS } from "../../../src/limits.ts";
import { truncate } from "../../../src/text/characters.ts";
import { toSeconds } from "../../../src/time.ts";
import type { ApprovalEvent } from "../../../src/turns/events.ts";
import { wakeBy } from "../alarm.ts";
import { recordEvent } from "../audit/record.ts";
import type { TenantContext } from "../context.ts";
import { hashOf } from "../hash.ts";
import { sendToHost } from "../hosts/presence.ts";
import { announce } from "../pages.ts";
import { notify } from "../push/notify.ts";
import { type ApprovalRow, approvals } from "../schema.ts";
import { findTurn } from "../turns/store.ts";

const KEPT_MS = 7 * 24 * 60 * 60 * 1000;
const KEPT_APPROVALS = 1_000;

const AUDITED_AS: Record<ApprovalRow["status"], AuditType> = {
  pending: "approval_requested",
  approved: "approval_granted",
  answered: "approval_granted",
  denied: "approval_denied",
  cancelled: "approval_denied",
  expired: "approval_timeout",
};

export type NewApproval = Omit<
  ApprovalRow,
  "number" | "status" | "createdAt" | "expiresAt" | keyof Answer | "answeredAt"
>;
type Answer = Partial<Pick<ApprovalRow, "answer" | "answeredBy">>;

export function findApproval(tenant: TenantContext, id: string): ApprovalRow | undefined {
  return tenant.db.select().from(approvals).where(eq(approvals.id, id)).get();
}

function pendingApprovals(tenant: TenantContext): ApprovalRow[] {
  return tenant.db.select().from(approvals).where(eq(approvals.status, "pending")).all();
}

export function approvalsOfTurn(tenant: TenantContext, turnId: string): ApprovalRow[] {
  return tenant.db.select().from(approvals).where(eq(approvals.turnId, turnId)).all();
}

export function approvalView(row: ApprovalRow): Approval {
  const { id, status, tool, question, reasons, always, answer } = row;
  return {
    id,
    kind: question ? "question" : "tool",
    status,
    agent_id: row.agentId.startsWith("agt_") ? row.agentId : null,
    agent: row.agentName,
    turn_id: row.turnId,
    conversation_id: row.conversationId,
    tool,
    arguments: row.arguments,
    arguments_hash: hashOf(tool, row.arguments),
    reasons,
    always,
    question: question?.question ?? null,
    options: question?.options ?? [],
    free_text: question ? question.free_text !== false || !question.options?.length : false,
    answer,
    answered_by: row.answeredBy,
    created_at: toSeconds(row.createdAt),
    expires_at: toSeconds(row.expiresAt),
    answered_at: row.answeredAt && toSeconds(row.answeredAt),
  };
}

export function approvalEvent(row: ApprovalRow): ApprovalEvent {
  const { id, status, tool, toolCallId: tool_call_id, question, answer } = row;
  const kind = question ? "question" : "tool";
  return {
    type: "approval",
    id,
    kind,
    status,
    tool,
    tool_call_id,
    question: question?.question ?? null,
    answer,
  };
}

export function tellHost(tenant: TenantContext, row: ApprovalRow): void {
  const turn = row.turnId ? findTurn(tenant, row.turnId) : undefined;
  if (turn?.finishedAt === null)
    sendToHost(tenant, turn.hostId, { type: "turn.approval", turn: turn.id, approval: approvalEvent(row) });
}

function publish(tenant: TenantContext, row: ApprovalRow): ApprovalRow {
  const { id, tool, status, answeredBy } = row;
  const detail = { approval_id: id, tool, reason: status, ...(answeredBy && { answered_by: answeredBy }) };
  recordEvent(tenant, row, AUDITED_AS[status], { detail });
  tellHost(tenant, row);
  tenant.approvalBell.ring();
  announce(tenant, row.userId, "approvals");
  return row;
}

function prune(tenant: TenantContext): void {
  const isSettled = ne(approvals.status, "pending");
  const oldest = tenant.db
    .select({ id: approvals.id })
    .from(approvals)
    .orderBy(desc(approvals.number))
    .limit(100)
    .offset(KEPT_APPROVALS);
  for (const isOld of [lt(approvals.createdAt, Date.now() - KEPT_MS), inArray(approvals.id, oldest)])
    tenant.db.delete(approvals).where(and(isSettled, isOld)).run();
}

/** A repeat gives the first as it stands. One too many is cancelled at once, so that no agent can bury its owner. */
export function requestApproval(tenant: TenantContext, asked: NewApproval, seconds: number): ApprovalRow {
  expireApprovals(tenant);
  const known = findApproval(tenant, asked.id);
  if (known) return known;
  prune(tenant);
  const waiting = pendingApprovals(tenant).filter(({ agentId }) => agentId === asked.agentId).length;
  const now = Date.now();
  const state =
    waiting < LIMITS.pendingApprovalsPerAgent
      ? ({ status: "pending" } as const)
      : ({
          status: "cancelled",
          answer: `${waiting} approvals are waiting already.`,
          answeredAt: now,
        } as const);
  const row = tenant.db
    .insert(approvals)
    .values({ ...asked, ...state, createdAt: now, expiresAt: now + seconds * 1000 })
    .returning()
    .get();
  if (row.status === "pending") {
    wakeBy(tenant, row.expiresAt);
    notify(tenant, row.userId, "approvals", () => ({
      title: row.question ? `${row.agentName} has a question` : `${row.agentName} asks to use ${row.tool}`,
      body: truncate(row.question?.question ?? row.arguments, 200),
      path: `/approvals#${row.id}`,
      tag: row.id,
    }));
  }
  return publish(tenant, row);
}

/** The caller has seen that it is pending, with no wait since. */
export function settleApproval(
  tenant: TenantContext,
  id: string,
  status: ApprovalRow["status"],
  answer: Answer = {},
): ApprovalRow {
  const settled = { status, ...answer, answeredAt: Date.now() };
  return publish(
    tenant,
    tenant.db.update(approvals).set(settled).where(eq(approvals.id, id)).returning().get(),
  );
}

export function cancelApprovals(tenant: TenantContext, matches: (approval: ApprovalRow) => boolean): void {
  for (const { id } of pendingApprovals(tenant).filter(matches)) settleApproval(tenant, id, "cancelled");
}

/** Also runs before any answer, so that a late alarm lets none through. */
export function expireApprovals(tenant: TenantContext): void {
  for (const { id, expiresAt } of pendingApprovals(tenant)) {
    if (expiresAt <= Date.now()) settleApproval(tenant, id, "expired");
    else wakeBy(tenant, expiresAt);
  }
}
