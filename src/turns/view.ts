import type { ListedTurn, Turn, TurnStatus } from "../api/turns.ts";
import { toDollars } from "../budgets/money.ts";
import type { ErrorDetail } from "../errors.ts";
import { toSeconds } from "../time.ts";
import type { FinishReason, TurnEvent } from "./events.ts";
import { replyParts, replyText } from "./reply.ts";

/** The columns that a turn has both in the Tenant and in Postgres. */
interface TurnRecord {
  id: string;
  agentId: string;
  conversationId: string | null;
  status: TurnStatus;
  finishReason: FinishReason | null;
  error: ErrorDetail | null;
  tokensIn: number;
  tokensOut: number;
  costNanos: number | null;
  source: Turn["source"];
  askedByTurnId: string | null;
  agentName: string;
  prompt: string | null;
  createdAt: number;
  finishedAt: number | null;
}

export function parseEvents(lines: string[]): TurnEvent[] {
  return lines.map((line) => JSON.parse(line) as TurnEvent);
}

export function costOf({ costNanos }: Pick<TurnRecord, "costNanos">): number | null {
  return costNanos === null ? null : toDollars(costNanos);
}

export function turnView(turn: TurnRecord, events: TurnEvent[]): Turn {
  return { ...withoutText(turn), text: replyText(replyParts(events)) };
}

export function listedTurn(turn: TurnRecord): ListedTurn {
  return { ...withoutText(turn), agent: turn.agentName, prompt: turn.prompt };
}

function withoutText(turn: TurnRecord): Omit<Turn, "text"> {
  return {
    id: turn.id,
    agent_id: turn.agentId,
    conversation_id: turn.conversationId,
    status: turn.status,
    source: turn.source,
    asked_by_turn_id: turn.askedByTurnId,
    cost_usd: costOf(turn),
    finish_reason: turn.finishReason,
    error: turn.error,
    usage: { tokens_in: turn.tokensIn, tokens_out: turn.tokensOut },
    created_at: toSeconds(turn.createdAt),
    finished_at: turn.finishedAt && toSeconds(turn.finishedAt),
  };
}
