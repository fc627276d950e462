import type { Agent } from "../../src/api/agents.ts";
import type { Project } from "../../src/api/projects.ts";
import type { VariableScope, Variables } from "../../src/api/variables.ts";

export interface VariableEntry {
  name: string;
  masked: string;
  /** Empty for a global value. */
  scope: VariableScope;
  scopeLabel: string;
}

function inScope(values: Record<string, string>, scope: VariableScope, scopeLabel: string): VariableEntry[] {
  return Object.entries(values).map(([name, masked]) => ({ name, masked, scope, scopeLabel }));
}

/** One entry for each value, by name. The values of one name run from the widest scope to the narrowest. */
export function variableEntries(
  { overrides, agent_overrides }: Variables,
  agents: Agent[],
  projects: Project[],
): VariableEntry[] {
  const { "": global = {}, ...byBackend } = overrides;
  const agentName = (id: string): string => agents.find((agent) => agent.id === id)?.name ?? id;
  return [
    ...inScope(global, {}, "Global"),
    ...Object.entries(byBackend).flatMap(([backend, values]) =>
      inScope(values, { backend }, `Backend ${backend}`),
    ),
    ...projects.flatMap(({ id, name, variables }) => inScope(variables, { project: id }, `Project ${name}`)),
    ...Object.entries(agent_overrides).flatMap(([agent, values]) =>
      inScope(values, { agent }, `Agent ${agentName(agent)}`),
    ),
  ].sort((a, b) => a.name.localeCompare(b.name));
}
