import { useInfiniteQuery, useQuery } from "@tanstack/react-query";
import { Link, useParams } from "@tanstack/react-router";
import type { ReactNode } from "react";
import type { Turn } from "../../src/api/turns.ts";
import { NamedAgent } from "../agents/named-agent.tsx";
import { buttonClasses } from "../ui/button.tsx";
import { Facts } from "../ui/item-list.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { Page } from "../ui/page.tsx";
import { CancelButton } from "./cancel-button.tsx";
import { turnQuery, turnsQuery } from "./queries.ts";
import { isOpen, StatusBadge } from "./status-badge.tsx";
import { turnFacts } from "./turn-facts.tsx";
import { TurnStream } from "./turn-stream.tsx";

function TurnView({ turn }: { turn: Turn }): ReactNode {
  const { id, agent_id, status, error } = turn;
  // Only the list has a turn's message.
  const prompt = useInfiniteQuery(turnsQuery(agent_id)).data?.find((listed) => listed.id === id)?.prompt;
  return (
    <Page
      title="Turn"
      back={<NamedAgent id={agent_id} />}
      badges={<StatusBadge status={status} />}
      description={<Facts facts={turnFacts(turn)} />}
      actions={
        <>
          {isOpen(status) && <CancelButton turnId={id} />}
          <Link to="/audit" search={{ turn: id }} className={buttonClasses("secondary", "small")}>
            Its audit
          </Link>
        </>
      }
    >
      {prompt && <p className="rounded-xl bg-wash px-4 py-3 whitespace-pre-wrap wrap-anywhere">{prompt}</p>}
      <TurnStream turnId={id} agentId={agent_id} status={status} error={error} />
    </Page>
  );
}

export function TurnPage(): ReactNode {
  const { id } = useParams({ from: "/signed-in/turns/$id" });
  const query = useQuery(turnQuery(id));
  if (query.data) return <TurnView key={id} turn={query.data} />;
  return (
    <Page title="Turn" description={null}>
      <Loaded query={query}>{() => null}</Loaded>
    </Page>
  );
}
