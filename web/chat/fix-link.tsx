import { Link, type LinkProps } from "@tanstack/react-router";
import type { ReactNode } from "react";
import type { ErrorCode } from "../../src/errors.ts";

interface Fix {
  to: LinkProps["to"];
  label: string;
  /** The part of the agent's own page that is a better place, when the agent is known. */
  tab?: string;
}

const FIXES: Partial<Record<ErrorCode, Fix>> = {
  model_not_configured: { to: "/variables", label: "Set a model" },
  provider_key_refused: { to: "/variables", label: "Check your provider key" },
  host_offline: { to: "/hosts", label: "Go to hosts" },
  engine_unavailable: { to: "/hosts", label: "Go to hosts" },
  host_refused: { to: "/hosts", label: "See the host's ceilings" },
  host_full: { to: "/hosts", label: "See the host's load" },
  image_unavailable: { to: "/backends", label: "Check the backend's image" },
  disk_full: { to: "/agents", label: "Look for kept homes to purge" },
  out_of_memory: { to: "/agents", tab: "settings", label: "Raise the agent's memory limit" },
  runner_failed: { to: "/agents", tab: "logs", label: "Read the agent's log" },
};

/** A link to the page where an error is put right, if there is one. */
export function fixLink(code: ErrorCode | undefined, agentId?: string): ReactNode {
  const fix = code && FIXES[code];
  if (!fix) return null;
  return fix.tab && agentId ? (
    <Link to="/agents/$agent" params={{ agent: agentId }} search={{ tab: fix.tab }} className="link">
      {fix.label}
    </Link>
  ) : (
    <Link to={fix.to} className="link">
      {fix.label}
    </Link>
  );
}
