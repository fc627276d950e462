import { eq } from "drizzle-orm";
import { personaFiles } from "../../../src/agents/persona.ts";
import { TEMPLATES } from "../../../src/agents/templates.ts";
import type { Agent, AgentChanges, NewAgent } from "../../../src/api/agents.ts";
import type { Model } from "../../../src/api/openai.ts";
import { DEFAULT_BUDGET } from "../../../src/budgets/default.ts";
import { RockpoolError } from "../../../src/errors.ts";
import { idPattern } from "../../../src/ids.ts";
import { toSeconds } from "../../../src/time.ts";
import { budgetChanged } from "../budgets/alerts.ts";
import type { TenantContext } from "../context.ts";
import { allHosts } from "../hosts/presence.ts";
import { requireOnline } from "../hosts/requests.ts";
import type { Actor } from "../members.ts";
import { announce } from "../pages.ts";
import { checkAgentPolicy } from "../policy/grants.ts";
import { requireProject } from "../projects/store.ts";
import { type AgentRow, agents } from "../schema.ts";
import { refreshSetups } from "../turns/setup.ts";
import { openTurns } from "../turns/store.ts";
import { isDemo, primaryOf } from "../variables/model.ts";
import { checkSecretNames } from "../variables/secrets.ts";
import { loadVariables, type Variable } from "../variables/store.ts";
import {
  allBackends,
  backendServing,
  findAgent,
  insertAgent,
  modelNamesOf,
  ownAgents,
  requireAgent,
  requireBackend,
  unknownChoice,
} from "./catalogue.ts";
import { descendantsOf } from "./family.ts";
import { purgeKeptHome } from "./home-operations.ts";
import { outlookOf } from "./placement.ts";
import { removeAgent } from "./removal.ts";
import { runnerView } from "./runners.ts";
import { storeSeedFile } from "./seed-files.ts";
import { contextTokensOf, syncSpecs } from "./specs.ts";

function agentView(
  tenant: TenantContext,
  agent: AgentRow,
  variables: Variable[] = loadVariables(tenant),
): Agent {
  const { state, reason, running, container_name, idle_seconds } = runnerView(tenant, agent);
  const usesModel = requireBackend(tenant, agent.backend).user_overridable_env.length > 0;
  return {
    id: agent.id,
    user_id: agent.ownerId,
    name: agent.name,
    backend: agent.backend,
    model: agent.name,
    ordinal: agent.ordinal,
    instructions: agent.instructions,
    models: agent.models,
    temperature: agent.temperature,
    max_tokens: agent.maxTokens,
    budget: agent.budget === "default" ? DEFAULT_BUDGET : agent.budget,
    budget_is_default: agent.budget === "default",
    calls_outside_turns: agent.callsOutsideTurns,
    autonomy: agent.autonomy,
    policy: agent.policy,
    secrets: agent.secrets,
    mcp_servers: agent.mcpServers,
    project_id: agent.projectId,
    parent_id: agent.parentId,
    spawned_by: agent.spawnedBy,
    open_turns: openTurns(tenant).filter(({ agentId }) => agentId === agent.id).length,
    demo: usesModel && isDemo(primaryOf(tenant, agent, variables)),
    context_tokens: contextTokensOf(agent),
    idle_seconds,
    egress: agent.egress,
    memory_mb: agent.memoryMb,
    host_id: agent.hostId,
    host_labels: agent.hostLabels,
    ...outlookOf(tenant, agent),
    state,
    reason,
    running,
    container_name,
    created_at: toSeconds(agent.createdAt),
    updated_at: toSeconds(agent.updatedAt),
  };
}

/** A name is also a model name, so it must mean one thing. Only a backend's own agent may carry the backend's name. */
export function checkNameIsFree(tenant: TenantContext, actor: Actor, name: string, backend: string): void {
  if (idPattern("agt").test(name)) {
    throw new RockpoolError("invalid_request", "`name` must not look like an agent's id.", { param: "name" });
  }
  if (findAgent(tenant, actor, name) || (name !== backend && backendServing(tenant, name))) {
    throw new RockpoolError(
      "already_exists",
      `An agent or backend is already named "${name}". Choose another name.`,
      { param: "name" },
    );
  }
}

function chosenHostId(tenant: TenantContext, idOrName: string): string {
  const hosts = allHosts(tenant);
  const [host, another] = hosts.filter(({ id, name }) => id === idOrName || name === idOrName);
  if (host?.draining && !another)
    throw new RockpoolError(
      "conflict",
      `"${host.name}" is draining, and takes no new agent. Choose another host.`,
      { param: "host" },
    );
  if (host && !another) return host.id;
  const message = another
    ? `Several hosts are named "${idOrName}". Give the id of one.`
    : hosts.length > 0
      ? unknownChoice(
          "host",
          idOrName,
          hosts.map(({ name }) => name),
        )
      : "No host is paired yet. Leave `host` out, or pair one first.";
  throw new RockpoolError("invalid_request", message, { param: "host" });
}

function withTemplate(input: NewAgent): NewAgent {
  if (input.template === undefined) return input;
  const template = TEMPLATES.find(({ name }) => name === input.template);
  if (template) return { ...template.agent, ...input };
  const names = TEMPLATES.map(({ name }) => name);
  throw new RockpoolError("invalid_request", unknownChoice("template", input.template, names), {
    param: "template",
  });
}

export const agentOperations = {
  listAgents(tenant: TenantContext, actor: Actor): Agent[] {
    const variables = loadVariables(tenant);
    return ownAgents(tenant, actor).map((agent) => agentView(tenant, agent, variables));
  },

  getAgent(tenant: TenantContext, actor: Actor, idOrName: string): Agent {
    return agentView(tenant, requireAgent(tenant, actor, idOrName));
  },

  createAgent(tenant: TenantContext, actor: Actor, given: NewAgent): Agent {
    const input = withTemplate(given);
    requireBackend(tenant, input.backend);
    checkNameIsFree(tenant, actor, input.name, input.backend);
    checkSecretNames(tenant, input);
    const hostId = input.host ? chosenHostId(tenant, input.host) : null;
    checkAgentPolicy(tenant, given, hostId);
    const agent = insertAgent(tenant, actor, input, hostId);
    for (const [path, content] of Object.entries(
      input.persona ? personaFiles(agent.name, input.persona) : {},
    ))
      storeSeedFile(tenant, agent.id, { path, content });
    syncSpecs(tenant, [agent]);
    return agentView(tenant, agent);
  },

  changeAgent(tenant: TenantContext, actor: Actor, input: { agent: string; changes: AgentChanges }): Agent {
    const before = requireAgent(tenant, actor, input.agent);
    const { changes } = input;
    const { name } = changes;
    if (name !== undefined && name !== before.name) checkNameIsFree(tenant, actor, name, before.backend);
    checkSecretNames(tenant, changes);
    checkAgentPolicy(tenant, changes, before.hostId, before);
    tenant.db
      .update(agents)
      .set({
        name,
        instructions: changes.instructions,
        models: changes.models,
        temperature: changes.temperature,
        maxTokens: changes.max_tokens,
        budget: changes.budget,
        callsOutsideTurns: changes.calls_outside_turns,
        autonomy: changes.autonomy,
        policy: changes.policy,
        secrets: changes.secrets,
        mcpServers: changes.mcp_servers,
        projectId: changes.project && requireProject(tenant, actor, changes.project).id,
        contextTokens: changes.context_tokens,
        idleSeconds: changes.idle_seconds,
        egress: changes.egress,
        memoryMb: changes.memory_mb,
        hostLabels: changes.host_labels,
        updatedAt: Date.now(),
      })
      .where(eq(agents.id, before.id))
      .run();
    const agent = requireAgent(tenant, actor, before.id);
    if (JSON.stringify(agent.budget) !== JSON.stringify(before.budget)) budgetChanged(tenant, agent.id);
    // Otherwise an agent could keep its old reach through a child.
    if (JSON.stringify(agent.egress) !== JSON.stringify(before.egress))
      for (const { id } of descendantsOf(tenant, agent.id))
        tenant.db.update(agents).set({ egress: agent.egress }).where(eq(agents.id, id)).run();
    syncSpecs(tenant, [agent, ...descendantsOf(tenant, agent.id)]);
    refreshSetups(tenant);
    announce(tenant, actor.userId, "agents");
    if (agent.projectId !== before.projectId) announce(tenant, actor.userId, "projects");
    return agentView(tenant, agent);
  },

  async deleteAgent(
    tenant: TenantContext,
    actor: Actor,
    input: { agent: string; purge: boolean },
  ): Promise<void> {
    const agent = requireAgent(tenant, actor, input.agent);
    if (agent.hostId && input.purge) requireOnline(tenant, agent.hostId);
    const family = removeAgent(tenant, agent);
    if (input.purge) await Promise.all(family.map(({ id }) => purgeKeptHome(tenant, id)));
  },

  listModels(tenant: TenantContext, actor: Actor): Model[] {
    const own = ownAgents(tenant, actor);
    const model = (id: string, root: string, display_name: string, agent?: AgentRow): Model => ({
      id,
      object: "model",
      created: toSeconds(agent?.createdAt ?? 0),
      owned_by: "rockpool",
      root,
      running: agent ? runnerView(tenant, agent).running : false,
      display_name,
    });
    const ofBackends = allBackends(tenant).flatMap((backend) => {
      const agent = own.find(({ name }) => name === backend.name);
      return modelNamesOf(backend).map((id) => model(id, backend.name, backend.display_name ?? id, agent));
    });
    const named = own.filter((agent) => agent.name !== agent.backend);
    return [...ofBackends, ...named.map((agent) => model(agent.name, agent.backend, agent.name, agent))];
  },
};
