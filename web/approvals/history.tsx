import { useInfiniteQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import type { Approval } from "../../src/api/approvals.ts";
import { CallLine } from "../chat/call-line.tsx";
import { Fold } from "../chat/fold.tsx";
import { Button } from "../ui/button.tsx";
import { timeAgo } from "../ui/format.ts";
import { ItemList } from "../ui/item-list.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { ErrorNotice } from "../ui/notice.tsx";
import { Section } from "../ui/page.tsx";
import { Request } from "./approval-card.tsx";
import { Origin } from "./origin.tsx";
import { Outcome, StatusBadge } from "./outcome.tsx";
import { historyQuery } from "./queries.ts";

function Entry({ approval }: { approval: Approval }): ReactNode {
  return (
    <li>
      <Fold
        summary={
          <>
            <span className="min-w-0 flex-1">
              <CallLine name={approval.tool} json={approval.arguments} />
              <span className="mt-0.5 block truncate pl-6.5 text-xs text-muted">
                {approval.agent} · {timeAgo(approval.created_at)}
              </span>
            </span>
            <StatusBadge status={approval.status} />
          </>
        }
      >
        <Request approval={approval} />
        <Outcome {...approval} />
        <Origin approval={approval} />
      </Fold>
    </li>
  );
}

/** Settled approvals, less those that the page shows already. */
export function History({ except }: { except: string[] }): ReactNode {
  const query = useInfiniteQuery(historyQuery);
  return (
    <Loaded query={query}>
      {({ pages }) => {
        const settled = pages
          .flatMap(({ approvals }) => approvals)
          .filter(({ id, status }) => status !== "pending" && !except.includes(id));
        if (settled.length === 0 && !query.hasNextPage) return null;
        return (
          <Section title="Recent" description="What was settled in the last seven days.">
            {settled.length > 0 && (
              <ItemList label="Recent approvals">
                {settled.map((approval) => (
                  <Entry key={approval.id} approval={approval} />
                ))}
              </ItemList>
            )}
            {query.isFetchNextPageError && <ErrorNotice error={query.error} />}
            {query.hasNextPage && (
              <Button size="small" busy={query.isFetchingNextPage} onClick={() => query.fetchNextPage()}>
                Show earlier approvals
              </Button>
            )}
          </Section>
        );
      }}
    </Loaded>
  );
}
