import { type ModelResolution, resolveModel } from "../../../src/variables/resolve.ts";
import type { TenantContext } from "../context.ts";
import type { AgentRow } from "../schema.ts";
import { openVariable, type Variable } from "./store.ts";

const DEMO_MODEL_NAME = "demo";

export interface ModelTarget {
  baseUrl: string;
  key: string | null;
  model: string;
}

export function modelOf(variables: Variable[], agent: AgentRow): ModelResolution<Variable> {
  return resolveModel(
    variables,
    { ownerId: agent.ownerId, backend: agent.backend, agentId: agent.id },
    agent.primaryModel,
  );
}

/** A half-set model is an error, so that nobody mistakes the demo's replies for their own model's. */
export function demoUrlFor(tenant: TenantContext, resolution: ModelResolution<Variable>): string | undefined {
  return !resolution.route && resolution.untouched ? tenant.config.DEMO_MODEL_URL : undefined;
}

export function requireModel(tenant: TenantContext, resolution: ModelResolution<Variable>): void {
  if (!resolution.route && !demoUrlFor(tenant, resolution)) throw resolution.error;
}

function read(tenant: TenantContext, source: Variable | string): string {
  return typeof source === "string" ? source : openVariable(tenant, source);
}

export function modelName(tenant: TenantContext, resolution: ModelResolution<Variable>): string {
  if (resolution.route) return read(tenant, resolution.route.model);
  return demoUrlFor(tenant, resolution) ? DEMO_MODEL_NAME : "";
}

/** The only place where a provider key is opened for use. */
export function openModel(tenant: TenantContext, resolution: ModelResolution<Variable>): ModelTarget {
  const model = modelName(tenant, resolution);
  if (resolution.route) {
    return {
      baseUrl: read(tenant, resolution.route.baseUrl),
      key: read(tenant, resolution.route.key),
      model,
    };
  }
  const baseUrl = demoUrlFor(tenant, resolution);
  if (!baseUrl) throw resolution.error;
  return { baseUrl, key: null, model };
}
