import type { AgentPolicy, Autonomy, Grant, Limits, Policy } from "./policy.ts";

export const DEFAULT_AUTONOMY: Autonomy = "supervised";

export const DEFAULT_LIMITS: Limits = {
  max_steps: 50,
  max_tool_calls: 200,
  max_time_seconds: 3_600,
  max_depth: 3,
  max_children: 8,
  approval_seconds: 300,
};

/** An agent's own layer, with the defaults filled in. */
export function policyOfAgent(autonomy: Autonomy, policy: AgentPolicy): Policy {
  return { allowed_paths: ["."], ...policy, autonomy, limits: { ...DEFAULT_LIMITS, ...policy.limits } };
}

/** The lowest that any layer sets. A grant always has its agent's layer, which sets them all. */
export function limitsOf(grant: Grant): Limits {
  const lowest = (name: keyof Limits): number =>
    Math.min(...grant.map(({ policy }) => policy.limits?.[name] ?? Infinity));
  return Object.fromEntries(
    Object.keys(DEFAULT_LIMITS).map((name) => [name, lowest(name as keyof Limits)]),
  ) as Limits;
}
