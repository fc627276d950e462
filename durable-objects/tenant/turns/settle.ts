import { eq, isNull } from "drizzle-orm";
import { RockpoolError } from "../../../src/errors.ts";
import type { ApprovalEvent, Outcome, Usage } from "../../../src/turns/events.ts";
import { cancellation, endedBy, interruption } from "../../../src/turns/outcomes.ts";
import { parseEvents } from "../../../src/turns/view.ts";
import { touchRunner } from "../agents/runners.ts";
import { keepsApprovals, startOwedSequels } from "../approvals/sequel.ts";
import { approvalEvent, approvalsOfTurn, cancelApprovals } from "../approvals/store.ts";
import type { TenantContext } from "../context.ts";
import { sendToHost } from "../hosts/presence.ts";
import { enqueue } from "../outbox/queue.ts";
import { announce } from "../pages.ts";
import { profile, type TurnRow, turns } from "../schema.ts";
import { followUp } from "./aftermath.ts";
import { dispatchNext } from "./dispatch.ts";
import { logOf, type TurnLog } from "./log.ts";
import { findTurn, openTurns } from "./store.ts";
import { answerWatches } from "./watch.ts";

/** What the gateway counted. A runner's own figures stand in only when the gateway has none. */
function usageOf(turn: TurnRow, log: TurnLog): Usage {
  const usage = { tokens_in: turn.tokensIn, tokens_out: turn.tokensOut };
  if (usage.tokens_in + usage.tokens_out > 0) return usage;
  for (const event of parseEvents(log.all().filter((line) => line.includes('"type":"usage"')))) {
    if (event.type !== "usage") continue;
    usage.tokens_in += event.tokens_in;
    usage.tokens_out += event.tokens_out;
  }
  return usage;
}

/** Cancels the pending approvals that cannot outlive the turn, and gives what its host had no time to put among its events. */
function closeApprovals(tenant: TenantContext, log: TurnLog, areKept: boolean): ApprovalEvent[] {
  const { id } = log.turn;
  if (approvalsOfTurn(tenant, id).length === 0) return [];
  if (!areKept) cancelApprovals(tenant, ({ turnId }) => turnId === id);
  const told = parseEvents(log.all().filter((line) => line.includes('"type":"approval"')));
  return approvalsOfTurn(tenant, id)
    .map(approvalEvent)
    .filter(
      (last) =>
        !told.some(
          (event) => event.type === "approval" && event.id === last.id && event.status === last.status,
        ),
    );
}

/** The one place where a turn ends. The first outcome stands. */
export function settleTurn(tenant: TenantContext, turnId: string, outcome: Outcome): void {
  const turn = findTurn(tenant, turnId);
  if (!turn || turn.finishedAt !== null) return;

  const log = logOf(tenant, turn);
  const usage = usageOf(turn, log);
  const { status, finish_reason: finishReason, error } = outcome;
  const result = {
    status,
    finishReason,
    error,
    tokensIn: usage.tokens_in,
    tokensOut: usage.tokens_out,
    finishedAt: Date.now(),
  };
  const ended = { ...turn, ...result };
  const areKept = keepsApprovals(tenant, ended);
  tenant.state.storage.transactionSync(() => {
    tenant.db.update(turns).set(result).where(eq(turns.id, turnId)).run();
    enqueue(tenant, { kind: "turn", turnId });
    touchRunner(tenant, turn.agentId);
    log.append([...closeApprovals(tenant, log, areKept), { type: "end", ...outcome, usage }]);
  });
  tenant.logs.delete(turnId);

  sendToHost(tenant, turn.hostId, { type: "turn.drop", turn: turnId });
  dispatchNext(tenant, ended);
  answerWatches(tenant, log);
  endTurns(
    tenant,
    ({ askedByTurnId }) => askedByTurnId === turnId,
    () => cancellation("the turn that asked for it has ended"),
  );
  followUp(tenant, ended);
  if (areKept) startOwedSequels(tenant, ended);
  announce(tenant, turn.userId, "turns", turn.agentId);
  const isFirstReply =
    status === "completed" &&
    tenant.db
      .update(profile)
      .set({ firstReplyAt: Date.now() })
      .where(isNull(profile.firstReplyAt))
      .returning()
      .get();
  if (turn.conversationId || isFirstReply)
    announce(tenant, turn.userId, "conversations", turn.conversationId ?? undefined);
}

/** Ends the matching open turns, the newest first, so that none is started by the end of the one before it. */
export function endTurns(
  tenant: TenantContext,
  matches: (turn: TurnRow) => boolean,
  errorFor: (turn: TurnRow) => RockpoolError,
): void {
  for (const turn of openTurns(tenant).filter(matches).reverse())
    settleTurn(tenant, turn.id, endedBy(errorFor(turn)));
}

/** Ends the turns of a host that will not finish them. One that it was never sent has certainly not run. */
export function abandonTurns(
  tenant: TenantContext,
  hostId: string,
  cause: string,
  isSpared = (_: TurnRow): boolean => false,
): void {
  endTurns(
    tenant,
    (turn) => turn.hostId === hostId && !isSpared(turn),
    (turn) =>
      turn.status === "queued"
        ? new RockpoolError(
            "host_offline",
            `The turn never started, because ${cause}. Send it again when a host is online.`,
          )
        : interruption(cause),
  );
}
