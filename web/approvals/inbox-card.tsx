import { type ReactNode, useEffect, useRef } from "react";
import type { Approval } from "../../src/api/approvals.ts";
import { hasCode } from "../api/client.ts";
import { classes } from "../ui/classes.ts";
import { Loaded } from "../ui/loaded.tsx";
import { Notice } from "../ui/notice.tsx";
import { ApprovalCard } from "./approval-card.tsx";
import { Origin } from "./origin.tsx";
import { useApproval } from "./queries.ts";
import { useAnswer } from "./use-answer.ts";

interface InboxCardProps {
  id: string;
  /** As the pending list last had it. */
  listed: Approval | undefined;
  isWaiting: boolean;
  /** The address names it. */
  isTarget: boolean;
}

export function InboxCard({ id, listed, isWaiting, isTarget }: InboxCardProps): ReactNode {
  const query = useApproval(id, !isWaiting);
  const answering = useAnswer();
  const item = useRef<HTMLLIElement>(null);
  const approval = query.data ?? listed;
  const isShown = approval !== undefined || query.isError;

  useEffect(() => {
    if (isTarget && isShown) item.current?.scrollIntoView();
  }, [isTarget, isShown]);

  return (
    <li
      ref={item}
      id={id}
      className={classes("scroll-mt-4 rounded-xl", isTarget && "outline-2 outline-offset-2 outline-accent")}
    >
      {hasCode(query.error, "not_found") ? (
        <Notice tone="neutral">
          This approval is not here. It is another member's, or over seven days old.
        </Notice>
      ) : (
        <Loaded query={{ data: approval, error: query.error, refetch: query.refetch }}>
          {(loaded) => (
            <ApprovalCard approval={loaded} answering={answering} origin={<Origin approval={loaded} />} />
          )}
        </Loaded>
      )}
    </li>
  );
}
