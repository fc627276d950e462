import { useQuery } from "@tanstack/react-query";
import { Link } from "@tanstack/react-router";
import { Bot, Plus } from "lucide-react";
import type { ReactNode } from "react";
import { agentsQuery, hostsQuery } from "../api/queries.ts";
import { buttonClasses } from "../ui/button.tsx";
import { ItemList } from "../ui/item-list.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { EmptyState, Page } from "../ui/page.tsx";
import { AgentItem } from "./agent-item.tsx";
import { KeptHomes } from "./kept-homes.tsx";

export function AgentsPage(): ReactNode {
  const query = useQuery(agentsQuery);
  const hosts = useQuery(hostsQuery).data ?? [];
  return (
    <Page
      title="Agents"
      description="Each agent has its own persona and home. Its runner starts on demand and stops when idle."
      actions={
        <Link to="/agents/new" className={buttonClasses("primary")}>
          <Plus className="size-4" />
          New agent
        </Link>
      }
    >
      <Loaded query={query}>
        {(agents) =>
          agents.length === 0 ? (
            <EmptyState icon={Bot} title="No agents yet">
              Pick a backend for a new one, or send a message and the built-in agent is made for you.
            </EmptyState>
          ) : (
            <ItemList label="Agents">
              {agents.map((agent) => (
                <AgentItem key={agent.id} agent={agent} host={hosts.find(({ id }) => id === agent.host_id)} />
              ))}
            </ItemList>
          )
        }
      </Loaded>
      <KeptHomes hosts={hosts} />
    </Page>
  );
}
