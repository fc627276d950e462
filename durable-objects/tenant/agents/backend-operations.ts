import { eq } from "drizzle-orm";
import type { Backend, BackendDefinition } from "../../../src/api/backends.ts";
import { notFound, RockpoolError } from "../../../src/errors.ts";
import { backendScope } from "../../../src/variables/resolve.ts";
import type { TenantContext } from "../context.ts";
import type { Actor } from "../members.ts";
import { announce, EVERYONE } from "../pages.ts";
import { agents, backends } from "../schema.ts";
import { removeScope } from "../variables/store.ts";
import { allBackends, findAgent, isShipped, modelNamesOf } from "./catalogue.ts";
import { syncSpecs } from "./specs.ts";

function backendView(tenant: TenantContext, actor: Actor, backend: BackendDefinition): Backend {
  return {
    name: backend.name,
    display_name: backend.display_name ?? backend.name,
    models: modelNamesOf(backend),
    default_idle_seconds: backend.default_idle_seconds,
    idle_seconds: findAgent(tenant, actor, backend.name)?.idleSeconds ?? backend.default_idle_seconds,
    user_overridable_env: backend.user_overridable_env,
    disabled: false,
    custom: !isShipped(backend.name),
    cmd: backend.cmd ?? null,
    image: backend.image ?? null,
  };
}

function requireCustom(tenant: TenantContext, name: string): void {
  if (isShipped(name))
    throw new RockpoolError("forbidden", `"${name}" ships with Rockpool. Add a backend of your own instead.`);
  if (!allBackends(tenant).some((backend) => backend.name === name)) throw notFound("backend");
}

function saveBackend(
  tenant: TenantContext,
  actor: Actor,
  definition: BackendDefinition,
  replaces?: string,
): Backend {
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
  return backendView(tenant, actor, definition);
}

export const backendOperations = {
  listBackends(tenant: TenantContext, actor: Actor): Backend[] {
    return allBackends(tenant).map((backend) => backendView(tenant, actor, backend));
  },

  addBackend(tenant: TenantContext, actor: Actor, definition: BackendDefinition): Backend {
    return saveBackend(tenant, actor, definition);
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
    if (user)
      throw new RockpoolError(
        "conflict",
        `The agent "${user.name}" uses this backend. Delete the agent first.`,
      );
    tenant.db.delete(backends).where(eq(backends.name, name)).run();
    removeScope(tenant, backendScope(name));
    announce(tenant, EVERYONE, "backends");
  },
};
