import { RockpoolError } from "../errors.ts";
import { MODEL_VARIABLES } from "./model-variables.ts";
import { catalogueUrl } from "./providers.ts";

export interface StoredVariable {
  ownerId: string;
  scope: string;
  name: string;
  /** Set only on the tenant owner's global values. */
  shared: boolean;
}

/** Whom a variable is resolved for. */
export interface Subject {
  ownerId: string;
  backend: string;
  agentId?: string;
}

export interface Resolved<Variable> {
  source: "agent" | "backend" | "global" | "shared";
  variable: Variable;
}

export const GLOBAL_SCOPE = "";
export const backendScope = (backend: string): string => `backend:${backend}`;
export const agentScope = (agentId: string): string => `agent:${agentId}`;

export function resolveVariable<Variable extends StoredVariable>(
  variables: Variable[],
  subject: Subject,
  name: string,
): Resolved<Variable> | undefined {
  const named = variables.filter((variable) => variable.name === name);
  const own = (scope: string): Variable | undefined =>
    named.find((variable) => variable.ownerId === subject.ownerId && variable.scope === scope);
  const tiers = [
    ["agent", subject.agentId ? own(agentScope(subject.agentId)) : undefined],
    ["backend", own(backendScope(subject.backend))],
    ["global", own(GLOBAL_SCOPE)],
    ["shared", named.find((variable) => variable.shared)],
  ] as const;
  for (const [source, variable] of tiers) if (variable) return { source, variable };
  return undefined;
}

/** Where an agent's model calls go. A string is a literal; a variable still has to be opened. */
interface ModelRoute<Variable> {
  baseUrl: Variable | string;
  key: Variable;
  model: Variable | string;
}

export type ModelResolution<Variable> =
  | { route: ModelRoute<Variable> }
  /** `untouched`: no model was chosen and none of its variables is set. */
  | { route?: undefined; missing: string[]; untouched: boolean; error: RockpoolError };

function unresolved(missing: string[], untouched: boolean, problem: string): ModelResolution<never> {
  const remedy = `Set ${missing.join(", ")} on the Variables page, or with \`rockpool vars set ${missing[0]}\`.`;
  const error = new RockpoolError("model_not_configured", `${problem} ${remedy}`, { param: missing[0] });
  return { missing, untouched, error };
}

/** Resolves `provider/model`, or the `LLM_*` variables when `primary` is null. */
export function resolveModel<Variable extends StoredVariable>(
  variables: Variable[],
  subject: Subject,
  primary: string | null,
): ModelResolution<Variable> {
  const find = (name: string): Variable | undefined => resolveVariable(variables, subject, name)?.variable;
  const provider = primary?.slice(0, primary.indexOf("/"));
  const prefix = provider?.toUpperCase().replaceAll("-", "_") ?? "LLM";
  const [urlName, keyName] = [`${prefix}_BASE_URL`, `${prefix}_API_KEY`];

  const baseUrl = find(urlName) ?? (provider && catalogueUrl(provider));
  const key = find(keyName);
  const model = primary ? primary.slice(primary.indexOf("/") + 1) : find("LLM_MODEL");
  if (!baseUrl || !key || !model) {
    const missing = [!baseUrl && urlName, !key && keyName, !model && "LLM_MODEL"].filter(
      (name) => name !== false,
    );
    return unresolved(missing, missing.length === MODEL_VARIABLES.length, "No model is set for this agent.");
  }

  // Otherwise a member could point the URL at their own server and collect a shared key.
  if (typeof baseUrl !== "string" && baseUrl.ownerId !== key.ownerId) {
    const yours = key.ownerId === subject.ownerId ? urlName : keyName;
    return unresolved([yours], false, `${keyName} is sent only to a URL that the key's own owner set.`);
  }
  return { route: { baseUrl, key, model } };
}
