import { RockpoolError } from "../../../src/errors.ts";
import { DEFAULT_LIMITS, limitsOf } from "../../../src/policy/defaults.ts";
import { findApproval, type NewApproval, requestApproval } from "../approvals/store.ts";
import { derivedId } from "../hash.ts";
import type { ApprovalRow } from "../schema.ts";
import { type CallContext, onlyTurn, type ToolHandlers, WAIT_MS, WAITING } from "./caller.ts";

type Asked = Pick<NewApproval, "tool" | "arguments" | "reasons" | "always">;

function request(
  call: CallContext,
  id: string,
  asked: Asked,
  question: NewApproval["question"],
): ApprovalRow {
  const { tenant, subject, toolCallId, agent, grant } = call;
  const conversationId = onlyTurn(call)?.conversationId ?? null;
  const { approval_seconds } = agent ? limitsOf(grant) : DEFAULT_LIMITS;
  return requestApproval(
    tenant,
    { id, ...subject, conversationId, toolCallId, ...asked, question },
    approval_seconds,
  );
}

/** The call's approval, if it needs one. Once a person has been asked their answer decides, even if the grant has widened. */
export function askAbout(call: CallContext, isNeeded: boolean, asked: Asked): ApprovalRow | undefined {
  const id = derivedId("apr", call.id, "tool");
  return isNeeded || findApproval(call.tenant, id) ? request(call, id, asked, null) : undefined;
}

export function refusalOf({ status, answer, question }: ApprovalRow): RockpoolError {
  const what =
    status === "expired"
      ? "Nobody answered in time."
      : status === "denied"
        ? `The user ${question ? "declined to answer" : "denied this call"}.`
        : "The request was cancelled.";
  return new RockpoolError(
    "forbidden",
    [what, answer, question ? "" : "It was not run."].filter(Boolean).join(" "),
  );
}

export const askUser: ToolHandlers["ask_user"] = (call, question) => ({
  target: "",
  async run() {
    const asked = { tool: "ask_user", arguments: JSON.stringify(question), reasons: [], always: [] };
    const approval = request(call, derivedId("apr", call.id, "question"), asked, question);
    if (approval.status === "answered") return approval.answer ?? "";
    if (approval.status !== "pending") throw refusalOf(approval);
    await call.tenant.approvalBell.wait(WAIT_MS);
    return WAITING;
  },
});
