import type { Agent } from "../../src/api/agents.ts";

export function childrenOf({ id }: Agent, agents: Agent[]): Agent[] {
  return agents.filter(({ parent_id }) => parent_id === id);
}

export function descendantsOf(agent: Agent, agents: Agent[]): Agent[] {
  return childrenOf(agent, agents).flatMap((child) => [child, ...descendantsOf(child, agents)]);
}
