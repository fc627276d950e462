import type { ReactNode } from "react";
import type { Host } from "../../src/api/hosts.ts";
import type { Ceilings } from "../../src/hosts/ceilings.ts";
import { classes } from "../ui/classes.ts";
import { CodeBlock } from "../ui/code-block.tsx";
import { Disclosure } from "../ui/disclosure.tsx";
import { megabytes } from "../ui/format.ts";

const NEARLY_FULL = 0.9;

interface GaugeProps {
  label: string;
  used: number;
  ceiling: number;
  format?: (amount: number) => string;
}

function Gauge({ label, used, ceiling, format = String }: GaugeProps): ReactNode {
  const share = ceiling > 0 ? Math.min(1, used / ceiling) : 1;
  return (
    <div className="space-y-1.5 text-[0.8125rem]">
      <p className="flex justify-between gap-3">
        <span className="text-muted">{label}</span>
        <span className="tabular-nums">
          {format(used)} of {format(ceiling)}
        </span>
      </p>
      <div className="h-1.5 overflow-hidden rounded-full bg-wash">
        <div
          className={classes("h-full rounded-full", share >= NEARLY_FULL ? "bg-warning" : "bg-accent")}
          style={{ width: `${share * 100}%` }}
        />
      </div>
    </div>
  );
}

/** JSON's strings, numbers and booleans are also TOML's. */
function asToml(ceilings: Ceilings): string {
  const toml = (value: unknown): string =>
    Array.isArray(value) ? `[${value.map(toml).join(", ")}]` : JSON.stringify(value);
  return Object.entries(ceilings)
    .map(([key, value]) => `${key} = ${toml(value)}`)
    .join("\n");
}

/** A host's load against its ceilings, and the ceilings themselves. */
export function HostLimits({ host: { ceilings, load } }: { host: Host }): ReactNode {
  if (!ceilings) return null;
  return (
    <div className="space-y-3">
      <div className="grid gap-x-8 gap-y-3 sm:grid-cols-2">
        <Gauge
          label="Memory reserved"
          used={load.memory_mb}
          ceiling={ceilings.memory_mb}
          format={megabytes}
        />
        <Gauge label="Runners" used={load.runners} ceiling={ceilings.max_runners} />
      </div>
      <Disclosure title="Ceilings">
        <p className="text-[0.8125rem] text-muted">
          The host has the last word, so these change only in its own config.toml. The daemon follows that
          file as soon as it is saved.
        </p>
        <CodeBlock title="config.toml" text={asToml(ceilings)} copyLabel="Copy ceilings" wrap />
      </Disclosure>
    </div>
  );
}
