import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { agentsQuery, deletedAgentsQuery } from "../api/queries.ts";
import { AgentLink } from "./agent-link.tsx";

/** A link to an agent that is known only by its id, and may have been deleted. */
export function NamedAgent({ id }: { id: string }): ReactNode {
  const agents = useQuery(agentsQuery).data;
  const living = agents?.find((agent) => agent.id === id);
  const deleted = useQuery({ ...deletedAgentsQuery, enabled: Boolean(agents) && !living }).data;
  const name = (living ?? deleted?.find((agent) => agent.id === id))?.name;
  return <AgentLink id={id} name={name ?? "an agent"} />;
}
