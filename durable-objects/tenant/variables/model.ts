import type { Connection } from "../../../src/providers/connection.ts";
import {
  type Lookup,
  type ModelRoute,
  type ProviderRoute,
  type Resolution,
  resolveModel,
} from "../../../src/providers/resolve.ts";
import type { Subject } from "../../../src/variables/resolve.ts";
import { lineageOf } from "../agents/family.ts";
import type { TenantContext } from "../context.ts";
import type { AgentRow } from "../schema.ts";
import { loadVariables, openVariable, type Variable } from "./store.ts";

/** No provider can have this name. */
export const DEMO_PROVIDER = "(demo)";

export type Route = ModelRoute<Variable>;

export function lookupFor(
  tenant: TenantContext,
  subject: Subject,
  variables: Variable[] = loadVariables(tenant),
): Lookup<Variable> {
  const open = (variable: Variable): string => openVariable(tenant, variable);
  return { variables, subject, open, allowsPrivateUrls: tenant.config.ALLOW_PRIVATE_URLS };
}

export function subjectFor(tenant: TenantContext, agent: AgentRow): Subject {
  const { ownerId, backend, projectId } = agent;
  return { ownerId, backend, projectId, agentIds: lineageOf(tenant, agent).map(({ id }) => id) };
}

export function agentLookup(
  tenant: TenantContext,
  agent: AgentRow,
  variables?: Variable[],
): Lookup<Variable> {
  return lookupFor(tenant, subjectFor(tenant, agent), variables);
}

/** A half-set model is an error, so that nobody mistakes the demo's replies for their own model's. */
export function orDemo(tenant: TenantContext, resolution: Resolution<Route>): Resolution<Route> {
  const baseUrl = tenant.config.DEMO_MODEL_URL;
  if (resolution.route || !resolution.untouched || !baseUrl) return resolution;
  const provider = { name: DEMO_PROVIDER, entry: undefined, baseUrl, key: null, hostSide: false };
  return { route: { name: "demo", model: "demo", provider: { ...provider, format: "openai" } } };
}

export function isDemo({ route }: Resolution<Route>): boolean {
  return route?.provider.name === DEMO_PROVIDER;
}

export function primaryOf(tenant: TenantContext, agent: AgentRow, variables?: Variable[]): Resolution<Route> {
  return orDemo(tenant, resolveModel(agentLookup(tenant, agent, variables), agent.models?.primary));
}

/** The only place where a provider key is opened for use. */
export function connectionTo(
  tenant: TenantContext,
  { baseUrl, key, format }: ProviderRoute<Variable>,
): Connection {
  return { base_url: baseUrl, key: key && openVariable(tenant, key), format };
}
