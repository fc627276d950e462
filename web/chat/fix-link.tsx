import { Link, type LinkProps } from "@tanstack/react-router";
import type { ReactNode } from "react";
import type { ErrorCode } from "../../src/errors.ts";

const FIXES: Partial<Record<ErrorCode, { to: LinkProps["to"]; label: string }>> = {
  model_not_configured: { to: "/variables", label: "Set a model" },
  provider_key_refused: { to: "/variables", label: "Check your provider key" },
  host_offline: { to: "/hosts", label: "Go to hosts" },
  engine_unavailable: { to: "/hosts", label: "Go to hosts" },
  runner_failed: { to: "/agents", label: "Go to agents" },
};

/** A link to the page where an error is put right, if there is one. */
export function fixLink(code: ErrorCode | undefined): ReactNode {
  const fix = code && FIXES[code];
  return (
    fix && (
      <Link to={fix.to} className="link">
        {fix.label}
      </Link>
    )
  );
}
