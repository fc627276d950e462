import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { AgentLink } from "../agents/agent-link.tsx";
import { deletedAgentsQuery } from "../api/queries.ts";
import { Button } from "../ui/button.tsx";
import { count, timeAgo } from "../ui/format.ts";
import { ItemList } from "../ui/item-list.tsx";
import { Section } from "../ui/page.tsx";

const FIRST_SHOWN = 5;

/** Renders nothing until an agent has been deleted. */
export function DeletedAgents(): ReactNode {
  const agents = useQuery(deletedAgentsQuery).data ?? [];
  const [showsAll, setShowsAll] = useState<boolean>(false);
  if (agents.length === 0) return null;
  return (
    <Section title="Deleted agents" description="Their turns, cost and audit are kept.">
      <ItemList label="Deleted agents">
        {agents.slice(0, showsAll ? undefined : FIRST_SHOWN).map(({ id, name, deleted_at }) => (
          <li
            key={id}
            className="flex items-baseline justify-between gap-4 px-4 py-2.5 text-[0.8125rem] font-medium"
          >
            <AgentLink id={id} name={name} />
            <span className="shrink-0 font-normal text-muted">Deleted {timeAgo(deleted_at)}</span>
          </li>
        ))}
      </ItemList>
      {agents.length > FIRST_SHOWN && (
        <Button size="small" onClick={() => setShowsAll(!showsAll)}>
          {showsAll ? "Show fewer" : `Show all ${count(agents.length)}`}
        </Button>
      )}
    </Section>
  );
}
