import { useQuery } from "@tanstack/react-query";
import { Link, Navigate, useNavigate, useParams, useSearch } from "@tanstack/react-router";
import { BotOff } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Agent } from "../../src/api/agents.ts";
import { agentsQuery, backendsQuery, watchedHostsQuery } from "../api/queries.ts";
import { BackendMark } from "../backends/backend-mark.tsx";
import { FilesPanel } from "../files/files-panel.tsx";
import { NoIsolationNotice } from "../hosts/no-isolation.tsx";
import { LogsPanel } from "../logs/logs-panel.tsx";
import { Facts } from "../ui/item-list.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { EmptyState, Page } from "../ui/page.tsx";
import { Tabs } from "../ui/tabs.tsx";
import { AgentBadges, agentFacts } from "./agent-summary.tsx";
import { DeleteAgentButton } from "./delete-agent-button.tsx";
import { NetworkPanel } from "./network-panel.tsx";
import { RunnerButtons, RunnerNotice, useRunnerControl } from "./runner-controls.tsx";
import { SettingsPanel } from "./settings-panel.tsx";

const ROUTE = "/signed-in/agents/$agent";

const BACK: ReactNode = (
  <Link to="/agents" className="link">
    All agents
  </Link>
);

function AgentView({ agent }: { agent: Agent }): ReactNode {
  const navigate = useNavigate();
  const { tab } = useSearch({ from: ROUTE });
  const host = useQuery(watchedHostsQuery).data?.find(({ id }) => id === agent.host_id);
  const backend = useQuery(backendsQuery).data?.find(({ name }) => name === agent.backend);
  const control = useRunnerControl(agent);
  return (
    <Page
      title={agent.name}
      back={BACK}
      badges={
        <>
          <AgentBadges agent={agent} />
          {backend?.tested === false && <BackendMark backend={backend} />}
        </>
      }
      description={<Facts facts={agentFacts(agent, host)} />}
      actions={
        <div className="flex items-center gap-1">
          <RunnerButtons agent={agent} control={control} />
          <DeleteAgentButton agent={agent} host={host} />
        </div>
      }
    >
      <RunnerNotice agent={agent} control={control} />
      {agent.engine === "process" && <NoIsolationNotice />}
      <Tabs
        label="Parts of the agent"
        open={tab}
        onOpen={(name) =>
          navigate({
            to: "/agents/$agent",
            params: { agent: agent.id },
            search: { tab: name },
            replace: true,
          })
        }
        panels={{
          Settings: <SettingsPanel agent={agent} backend={backend} />,
          Files: <FilesPanel agent={agent} />,
          Logs: <LogsPanel agent={agent} host={host} />,
          Network: <NetworkPanel agent={agent} />,
        }}
      />
    </Page>
  );
}

export function AgentPage(): ReactNode {
  const id = useParams({ from: ROUTE }).agent;
  const query = useQuery(agentsQuery);
  const agent = query.data?.find((candidate) => candidate.id === id);
  const [shownId, setShownId] = useState<string>();
  if (agent && shownId !== id) setShownId(id);

  if (agent) return <AgentView key={id} agent={agent} />;
  // It was deleted in view, and its home may be in the list now.
  if (shownId === id) return <Navigate to="/agents" replace />;
  return (
    <Page title="Agent" back={BACK} description={null}>
      <Loaded query={{ ...query, data: query.isFetching ? undefined : query.data }}>
        {() => (
          <EmptyState icon={BotOff} title="No such agent">
            It may have been deleted.
          </EmptyState>
        )}
      </Loaded>
    </Page>
  );
}
