import { useQuery } from "@tanstack/react-query";
import type { Agent } from "../../src/api/agents.ts";
import { projectsQuery, variablesQuery } from "../api/queries.ts";

/** Tells whether a variable has a value for this agent, in any tier. It says yes until it knows better. */
export function useHasVariable(agent: Agent): (name: string) => boolean {
  const variables = useQuery(variablesQuery).data;
  const projects = useQuery(projectsQuery).data;
  if (!variables || !projects) return () => true;
  const { agent_overrides, overrides, admin_shared, admin_shared_present } = variables;
  const project = projects.find(({ id }) => id === agent.project_id);
  const tiers = [agent_overrides[agent.id], project?.variables, overrides[agent.backend], overrides[""]];
  return (name) =>
    tiers.some((tier) => tier?.[name] !== undefined) ||
    Boolean(admin_shared[name] && admin_shared_present[name]);
}
