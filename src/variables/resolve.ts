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
  /** The agent's, then its ancestors'. */
  agentIds?: string[];
  projectId?: string | null;
}

/** The nearest first. */
export const SOURCES = ["agent", "project", "backend", "global", "shared"] as const;

interface Resolved<Variable> {
  source: (typeof SOURCES)[number];
  variable: Variable;
}

export const GLOBAL_SCOPE = "";
export const backendScope = (backend: string): string => `backend:${backend}`;
export const projectScope = (projectId: string): string => `project:${projectId}`;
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
    ["agent", subject.agentIds?.map((id) => own(agentScope(id))).find(Boolean)],
    ["project", subject.projectId ? own(projectScope(subject.projectId)) : undefined],
    ["backend", own(backendScope(subject.backend))],
    ["global", own(GLOBAL_SCOPE)],
    ["shared", named.find((variable) => variable.shared)],
  ] as const;
  for (const [source, variable] of tiers) if (variable) return { source, variable };
  return undefined;
}
