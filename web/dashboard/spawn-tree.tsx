import type { ReactNode } from "react";
import type { Agent } from "../../src/api/agents.ts";
import { AgentLink } from "../agents/agent-link.tsx";
import { childrenOf } from "../agents/family.ts";
import { Section } from "../ui/page.tsx";
import { WorkBadge } from "./work-badge.tsx";

/** An elbow to each child, and a line that runs on to the next. */
const BRANCHES =
  "ml-2 *:relative *:pl-6 *:before:absolute *:before:top-0 *:before:left-0 *:before:h-4 *:before:w-4 *:before:rounded-bl-md *:before:border-b *:before:border-l *:before:border-line-strong *:not-last:after:absolute *:not-last:after:inset-y-0 *:not-last:after:left-0 *:not-last:after:border-l *:not-last:after:border-line-strong";

function Branch({ agent, agents }: { agent: Agent; agents: Agent[] }): ReactNode {
  const children = childrenOf(agent, agents);
  return (
    <li>
      <div className="flex min-h-8 flex-wrap items-center gap-x-2 py-1 text-[0.8125rem] font-medium">
        <AgentLink id={agent.id} name={agent.name} />
        <WorkBadge agent={agent} />
        {agent.spawned_by === "schedule" && (
          <span className="font-normal text-muted">for a schedule's run</span>
        )}
      </div>
      {children.length > 0 && (
        <ul aria-label={`Spawned by ${agent.name}`} className={BRANCHES}>
          {children.map((child) => (
            <Branch key={child.id} agent={child} agents={agents} />
          ))}
        </ul>
      )}
    </li>
  );
}

/** Renders nothing until an agent has a child. */
export function SpawnTree({ agents }: { agents: Agent[] }): ReactNode {
  const roots = agents.filter((agent) => !agent.parent_id && childrenOf(agent, agents).length > 0);
  if (roots.length === 0) return null;
  return (
    <Section
      title="Who spawned whom"
      description="A child has at most its parent's grant, and spends its budget."
    >
      <ul className="card space-y-2 px-4 py-3">
        {roots.map((root) => (
          <Branch key={root.id} agent={root} agents={agents} />
        ))}
      </ul>
    </Section>
  );
}
