import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import type { Approval } from "../../src/api/approvals.ts";
import { api } from "../api/client.ts";
import { ApprovalCard } from "../approvals/approval-card.tsx";
import { usePendingApprovals } from "../approvals/queries.ts";
import { useAnswer } from "../approvals/use-answer.ts";

/** The turns that wait for this one through `ask_agent`, the nearest first. */
async function askersOf(id: string): Promise<string[]> {
  const asker = (await api.call("GET /api/turns/{id}", { params: { id } })).turn.asked_by_turn_id;
  return asker ? [asker, ...(await askersOf(asker))] : [];
}

function IfDelegated({ approval, of, by }: { approval: Approval; of: string; by: string }): ReactNode {
  const askers = useQuery({ queryKey: ["askers", of], queryFn: () => askersOf(of), staleTime: Infinity });
  const answering = useAnswer();
  return askers.data?.includes(by) && <ApprovalCard approval={approval} answering={answering} />;
}

/** What other agents ask while they work for a turn. That turn waits too, but its own events do not say so. */
export function DelegatedApprovals({ turn }: { turn: string }): ReactNode {
  return usePendingApprovals()
    .toReversed()
    .map(
      (approval) =>
        approval.turn_id &&
        approval.turn_id !== turn &&
        !approval.conversation_id && (
          <IfDelegated key={approval.id} approval={approval} of={approval.turn_id} by={turn} />
        ),
    );
}
