import { useQuery } from "@tanstack/react-query";
import { Bot, Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import { agentsQuery, hostsQuery } from "../api/queries.ts";
import { BackendsSection } from "../backends/backends-section.tsx";
import { Button } from "../ui/button.tsx";
import { ItemList } from "../ui/item-list.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { EmptyState, Page } from "../ui/page.tsx";
import { AgentDialog } from "./agent-dialog.tsx";
import { AgentItem } from "./agent-item.tsx";

export function AgentsPage(): ReactNode {
  const query = useQuery(agentsQuery);
  const hosts = useQuery(hostsQuery).data ?? [];
  const [creating, setCreating] = useState<boolean>(false);
  return (
    <Page
      title="Agents"
      description="Each agent has its own instructions and home folder. Its runner starts on demand and stops when idle."
      actions={
        <Button variant="primary" icon={Plus} onClick={() => setCreating(true)}>
          New agent
        </Button>
      }
    >
      <Loaded query={query}>
        {(agents) =>
          agents.length === 0 ? (
            <EmptyState icon={Bot} title="No agents yet">
              Create one with instructions of its own, or send a message and the built-in agent is made for
              you.
            </EmptyState>
          ) : (
            <ItemList label="Agents">
              {agents.map((agent) => (
                <AgentItem
                  key={agent.id}
                  agent={agent}
                  hostName={hosts.find(({ id }) => id === agent.host_id)?.name}
                />
              ))}
            </ItemList>
          )
        }
      </Loaded>
      <BackendsSection />
      {creating && <AgentDialog onClose={() => setCreating(false)} />}
    </Page>
  );
}
