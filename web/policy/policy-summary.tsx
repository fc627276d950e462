import type { ReactNode } from "react";
import type { Policy } from "../../src/policy/policy.ts";
import { count } from "../ui/format.ts";
import { Facts } from "../ui/item-list.tsx";
import { AUTONOMIES, entriesOf, LIMIT_LABELS, LISTS, PERMISSIONS, PROFILES } from "./words.ts";

function factsOf(policy: Policy): Record<string, ReactNode> {
  const { autonomy, profile, permissions, limits } = policy;
  const facts: Record<string, ReactNode> = {
    "Autonomy at most": autonomy && AUTONOMIES[autonomy].label,
    "Profile at most": profile && PROFILES[profile].label,
  };
  for (const [name, { label }] of entriesOf(PERMISSIONS))
    facts[label] = permissions?.includes(name) === false && "no";
  for (const [name, { label }] of entriesOf(LISTS))
    facts[label] = policy[name]?.length && <code>{policy[name].join(", ")}</code>;
  if (policy.allowed_paths?.length === 0) facts[LISTS.allowed_paths.label] = "none";
  for (const [name, label] of entriesOf(LIMIT_LABELS))
    facts[label] = limits?.[name] !== undefined && count(limits[name]);
  return facts;
}

/** A policy that cannot be changed from here. */
export function PolicySummary({ policy }: { policy: Policy }): ReactNode {
  const facts = factsOf(policy);
  if (Object.values(facts).some(Boolean)) return <Facts facts={facts} />;
  return <p className="mt-1 text-[0.8125rem] text-muted">It restricts nothing.</p>;
}
