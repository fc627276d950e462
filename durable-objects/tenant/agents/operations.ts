import { eq } from "drizzle-orm";
import { personaFiles } from "../../../src/agents/persona.ts";
import type { Agent, AgentChanges, NewAgent } from "../../../src/api/agents.ts";
import type { Model } from "../../../src/api/openai.ts";
import { DEFAULT_BUDGET } from "../../../src/budgets/default.ts";
import { RockpoolError } from "../../../src/errors.ts";
import { idPattern } from "../../../src/ids.ts";
import { toSeconds } from "../../../src/time.ts";
import { cancellation } from "../../../src/turns/outcomes.ts";
import { agentScope } from "../../../src/variables/resolve.ts";
import { budgetChanged } from "../budgets/alerts.ts";
import type { TenantContext } from "../context.ts";
import { allHosts, sendToHost } from "../hosts/presence.ts";
import { requireOnline } from "../hosts/requests.ts";
import type { Actor } from "../members.ts";
import { announce, EVERYONE } from "../pages.ts";
import { type AgentRow, agents, keptHomes, runners, seedFiles } from "../schema.ts";
import { endTurns } from "../turns/settle.ts";
import { isDemo, primaryOf } from "../variables/model.ts";
import { loadVariables, removeScope, type Variable } from "../variables/store.ts";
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
import { homeOperations } from "./home-operations.ts";
import { outlookOf } from "./placement.ts";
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
function checkNameIsFree(tenant: TenantContext, actor: Actor, name: string, backend: string): void {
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

export const agentOperations = {
  listAgents(tenant: TenantContext, actor: Actor): Agent[] {
    const variables = loadVariables(tenant);
    return ownAgents(tenant, actor).map((agent) => agentView(tenant, agent, variables));
  },

  getAgent(tenant: TenantContext, actor: Actor, idOrName: string): Agent {
    return agentView(tenant, requireAgent(tenant, actor, idOrName));
  },

  createAgent(tenant: TenantContext, actor: Actor, input: NewAgent): Agent {
    requireBackend(tenant, input.backend);
    checkNameIsFree(tenant, actor, input.name, input.backend);
    const agent = insertAgent(tenant, actor, input, input.host ? chosenHostId(tenant, input.host) : null);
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
    syncSpecs(tenant, [agent]);
    announce(tenant, actor.userId, "agents");
    return agentView(tenant, agent);
  },

  async deleteAgent(
    tenant: TenantContext,
    actor: Actor,
    input: { agent: string; purge: boolean },
  ): Promise<void> {
    const { id, hostId, ownerId, name, backend } = requireAgent(tenant, actor, input.agent);
    if (hostId && input.purge) requireOnline(tenant, hostId);
    endTurns(
      tenant,
      (turn) => turn.agentId === id,
      () => cancellation("its agent was deleted"),
    );
    tenant.db.delete(agents).where(eq(agents.id, id)).run();
    tenant.db.delete(runners).where(eq(runners.agentId, id)).run();
    budgetChanged(tenant, id);
    removeScope(tenant, agentScope(id));
    tenant.db.delete(seedFiles).where(eq(seedFiles.agentId, id)).run();
    announce(tenant, actor.userId, "agents");
    if (!hostId) return;
    tenant.db
      .insert(keptHomes)
      .values({ agentId: id, ownerId, name, backend, hostId, deletedAt: Date.now() })
      .run();
    sendToHost(tenant, hostId, { type: "agent.remove", agent: id });
    announce(tenant, EVERYONE, "hosts");
    if (input.purge) await homeOperations.purgeHome(tenant, actor, id);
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
