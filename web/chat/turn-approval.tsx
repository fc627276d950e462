import { type ReactNode, useState } from "react";
import type { ApprovalEvent } from "../../src/turns/events.ts";
import { hasCode } from "../api/client.ts";
import { ApprovalCard } from "../approvals/approval-card.tsx";
import { Outcome } from "../approvals/outcome.tsx";
import { useApproval } from "../approvals/queries.ts";
import { useAnswer } from "../approvals/use-answer.ts";
import { Loaded } from "../ui/loaded.tsx";

/** An approval in a reply: its card while it waits, then a line. */
export function TurnApproval({ event }: { event: ApprovalEvent }): ReactNode {
  // The event tells enough of one that was settled before it was shown.
  const [wasPending] = useState<boolean>(event.status === "pending");
  const query = useApproval(event.id, wasPending);
  const answering = useAnswer();
  const isGone = hasCode(query.error, "not_found");
  const settled = [query.data, event].find((known) => known && known.status !== "pending");

  if (!settled && !isGone) {
    return (
      <Loaded query={query}>
        {(approval) => <ApprovalCard approval={approval} answering={answering} />}
      </Loaded>
    );
  }
  return (
    <div className={event.question ? "card space-y-1.5 rounded-lg px-3 py-2.5" : "px-3.25"}>
      {event.question && (
        <p dir="auto" className="whitespace-pre-wrap wrap-anywhere">
          {event.question}
        </p>
      )}
      {/* One that outlived its turn is stored as pending, and its answer is forgotten after a week. */}
      {settled && <Outcome {...settled} cameLate={answering.cameLate} />}
    </div>
  );
}
