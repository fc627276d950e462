import { Link } from "@tanstack/react-router";
import type { ReactNode } from "react";

/** To an agent's activity, which outlives the agent. */
export function AgentLink({ id, name }: { id: string; name: string }): ReactNode {
  return (
    <Link to="/agents/$agent" params={{ agent: id }} className="quiet-link wrap-anywhere">
      {name}
    </Link>
  );
}
