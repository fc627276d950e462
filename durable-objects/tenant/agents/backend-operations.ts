import { eq } from "drizzle-orm";
import type { Backend } from "../../../src/api/backends.ts";
import { CATALOGUE, type ShippedBackend } from "../../../src/backends/catalogue.ts";
import { type BackendDefinition, BUILTIN_BACKEND } from "../../../src/backends/definition.ts";
import { completeDefinition } from "../../../src/backends/inherit.ts";
import { notFound, RockpoolError } from "../../../src/errors.ts";
import { needsContainer } from "../../../src/hosts/fit.ts";
import { backendScope } from "../../../src/variables/resolve.ts";
import type { TenantContext } from "../context.ts";
import type { Actor } from "../members.ts";
import { announce, EVERYONE } from "../pages.ts";
import { agents, backends } from "../schema.ts";
import { removeScope } from "../variables/store.ts";
import { allBackends, findAgent, modelNamesOf, ownBackends } from "./catalogue.ts";
import { syncSpecs } from "./specs.ts";

function shippedAs(name: string): ShippedBackend | undefined {
  return CATALOGUE.find(({ definition }) => definition.name === name);
}

function backendView(tenant: TenantContext, actor: Actor, backend: BackendDefinition): Backend {
  const shipped = CATALOGUE.find(({ definition }) => definition === backend);
  return {
    name: backend.name,
    display_name: backend.display_name ?? backend.name,
    description: backend.description ?? null,
    models: modelNamesOf(backend),
    default_idle_seconds: backend.default_idle_seconds,
    idle_seconds: findAgent(tenant, actor, backend.name)?.idleSeconds ?? backend.default_idle_seconds,
    user_overridable_env: backend.user_overridable_env,
    disabled: false,
    custom: !shipped,
    tested: shipped?.tested ?? null,
    cmd: backend.cmd ?? null,
    image: backend.image ?? null,
    needs_container: needsContainer(backend),
    memory_mb: backend.memory_mb ?? null,
  };
}

function requireCustom(tenant: TenantContext, name: string): void {
  if (ownBackends(tenant).some((backend) => backend.name === name)) return;
  if (!shippedAs(name)) throw notFound("backend");
  throw new RockpoolError("forbidden", `"${name}" ships with Rockpool. Add a backend of your own instead.`);
}

function saveBackend(
  tenant: TenantContext,
  actor: Actor,
  given: BackendDefinition,
  replaces?: string,
): Backend {
  const definition = completeDefinition(given);
  const agentNames = tenant.db.select({ name: agents.name, backend: agents.backend }).from(agents).all();
  const taken = [
    ...allBackends(tenant)
      .filter(({ name }) => name !== replaces)
      .flatMap(modelNamesOf),
    ...agentNames.filter(({ name, backend }) => name !== backend).map(({ name }) => name),
  ];
  const clash = modelNamesOf(definition).find((name) => taken.includes(name));
  if (clash) {
    const param = clash === definition.name ? "name" : "extra_models";
    throw new RockpoolError(
      "already_exists",
      `An agent or backend is already named "${clash}". Choose another name.`,
      { param },
    );
  }
  tenant.db
    .insert(backends)
    .values({ name: definition.name, definition })
    .onConflictDoUpdate({ target: backends.name, set: { definition } })
    .run();
  syncSpecs(tenant);
  announce(tenant, EVERYONE, "backends");
  announce(tenant, EVERYONE, "agents");
  return backendView(tenant, actor, definition);
}

export const backendOperations = {
  listBackends(tenant: TenantContext, actor: Actor): Backend[] {
    return allBackends(tenant).map((backend) => backendView(tenant, actor, backend));
  },

  addBackend(tenant: TenantContext, actor: Actor, definition: BackendDefinition): Backend {
    const { name } = definition;
    const standsIn =
      name !== BUILTIN_BACKEND && shippedAs(name) && !ownBackends(tenant).some((own) => own.name === name);
    return saveBackend(tenant, actor, definition, standsIn ? name : undefined);
  },

  getBackend(
    tenant: TenantContext,
    actor: Actor,
    name: string,
  ): { backend: Backend; definition: BackendDefinition } {
    const definition = allBackends(tenant).find((backend) => backend.name === name);
    if (!definition) throw notFound("backend");
    return { backend: backendView(tenant, actor, definition), definition };
  },

  replaceBackend(
    tenant: TenantContext,
    actor: Actor,
    { name, definition }: { name: string; definition: BackendDefinition },
  ): Backend {
    requireCustom(tenant, name);
    if (definition.name !== name) {
      throw new RockpoolError("invalid_request", "`name` cannot change. Add a new backend instead.", {
        param: "name",
      });
    }
    return saveBackend(tenant, actor, definition, name);
  },

  deleteBackend(tenant: TenantContext, _actor: Actor, name: string): void {
    requireCustom(tenant, name);
    const user = tenant.db.select().from(agents).where(eq(agents.backend, name)).get();
    // Its agents go back to the shipped backend that it stood in for, if there is one.
    const shipped = shippedAs(name);
    if (user && !shipped)
      throw new RockpoolError(
        "conflict",
        `The agent "${user.name}" uses this backend. Delete the agent first.`,
      );
    tenant.db.delete(backends).where(eq(backends.name, name)).run();
    if (shipped) syncSpecs(tenant);
    else removeScope(tenant, backendScope(name));
    announce(tenant, EVERYONE, "backends");
  },
};
