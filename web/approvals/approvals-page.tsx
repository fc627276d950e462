import { useQuery } from "@tanstack/react-query";
import { Link, useLocation } from "@tanstack/react-router";
import { Bell, ShieldCheck } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Approval } from "../../src/api/approvals.ts";
import { idPattern } from "../../src/ids.ts";
import { NotificationsSection } from "../notifications/notifications-section.tsx";
import { Badge } from "../ui/badge.tsx";
import { buttonClasses } from "../ui/button.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { EmptyState, Page } from "../ui/page.tsx";
import { History } from "./history.tsx";
import { InboxCard } from "./inbox-card.tsx";
import { pendingQuery } from "./queries.ts";

/**
 * All that has been pending during this visit, oldest first. An answered card keeps its place and a new one
 * comes last, so that another's buttons never take the place of those that a hand was reaching for.
 */
function useSeen(pending: Approval[]): Approval[] {
  const [seen, setSeen] = useState<Approval[]>([]);
  const fresh = pending.filter(({ id }) => !seen.some((other) => other.id === id));
  if (fresh.length > 0) setSeen([...seen, ...fresh.toReversed()]);
  return seen;
}

function Inbox({ pending }: { pending: Approval[] }): ReactNode {
  const hash = useLocation({ select: (location) => location.hash });
  const seen = useSeen(pending);
  const ids = seen.map(({ id }) => id);
  if (idPattern("apr").test(hash) && !ids.includes(hash)) ids.unshift(hash);

  return (
    <>
      {ids.length === 0 ? (
        <EmptyState icon={ShieldCheck} title="Nothing is waiting for you">
          When an agent has a question, or wants to do something that its policy asks about, it appears here.
        </EmptyState>
      ) : (
        <ul aria-label="Inbox" className="space-y-4">
          {ids.map((id) => (
            <InboxCard
              key={id}
              id={id}
              listed={seen.find((approval) => approval.id === id)}
              isWaiting={pending.some((approval) => approval.id === id)}
              isTarget={id === hash}
            />
          ))}
        </ul>
      )}
      <History except={ids} />
    </>
  );
}

export function ApprovalsPage(): ReactNode {
  const query = useQuery(pendingQuery);
  const waiting = query.data?.length ?? 0;
  return (
    <Page
      title="Approvals"
      description="What your agents ask before they go on. The first answer wins, and silence is a denial."
      badges={
        waiting > 0 && (
          <Badge tone="warning" dot>
            {waiting} waiting
          </Badge>
        )
      }
      actions={
        <Link to="." hash="notifications" className={buttonClasses()}>
          <Bell className="size-4" />
          Notifications
        </Link>
      }
    >
      <Loaded query={query}>{(pending) => <Inbox pending={pending} />}</Loaded>
      <NotificationsSection />
    </Page>
  );
}
