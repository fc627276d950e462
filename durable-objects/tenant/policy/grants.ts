import type { AgentChanges } from "../../../src/api/agents.ts";
import { policyOfAgent } from "../../../src/policy/defaults.ts";
import type { Grant, Layer } from "../../../src/policy/policy.ts";
import { refuseWidening } from "../../../src/policy/widening.ts";
import { lineageOf } from "../agents/family.ts";
import { profileOf, type TenantContext } from "../context.ts";
import { findHost } from "../hosts/presence.ts";
import type { AgentRow, TurnRow } from "../schema.ts";

function layerOf(source: Layer["source"], { autonomy, policy }: AgentRow): Layer {
  return { source, policy: policyOfAgent(autonomy, policy) };
}

/** Leaves out the layers that add nothing, but never the agent's own. */
export function distinct(grant: Grant): Grant {
  const seen = new Set(["{}"]);
  return grant.filter(({ source, policy }) => {
    const text = JSON.stringify(policy);
    const isNew = !seen.has(text);
    seen.add(text);
    return isNew || source === "agent";
  });
}

/** What binds an agent from outside. Its ancestors' layers are as they are now, so tightening one reaches them all. */
function outerGrant(tenant: TenantContext, hostId: string | null, agent?: AgentRow): Grant {
  const host = hostId ? findHost(tenant, hostId) : undefined;
  const lineage = agent ? lineageOf(tenant, agent) : [];
  return [
    { source: "host", policy: host?.facts.ceilings?.policy ?? {} },
    { source: "tenant", policy: profileOf(tenant).policy },
    ...lineage.slice(1).map((ancestor) => layerOf("parent", ancestor)),
    ...lineage.flatMap(({ inherited }) => inherited),
  ];
}

/** A call that may belong to any of several turns is held to them all. */
export function grantOf(
  tenant: TenantContext,
  agent: AgentRow,
  turns: Pick<TurnRow, "layers">[] = [],
): Grant {
  return distinct([
    ...outerGrant(tenant, agent.hostId, agent),
    layerOf("agent", agent),
    ...turns.flatMap(({ layers }) => layers),
  ]);
}

/** Refuses settings that ask for more than the host, the tenant or a parent gives. Those it already has are let be. */
export function checkAgentPolicy(
  tenant: TenantContext,
  { autonomy, policy = {} }: AgentChanges,
  hostId: string | null,
  before?: AgentRow,
): void {
  const had: Record<string, unknown> = { ...before?.policy, autonomy: before?.autonomy };
  const asked = Object.entries({ ...policy, autonomy }).filter(
    ([field, value]) => JSON.stringify(value) !== JSON.stringify(had[field]),
  );
  refuseWidening(outerGrant(tenant, hostId, before), Object.fromEntries(asked), (field) =>
    field === "autonomy" ? field : `policy.${field}`,
  );
}
