import type { Setup } from "../../src/api/accounts.ts";
import { BUILTIN_BACKEND } from "../../src/backends/definition.ts";
import { resolveModel } from "../../src/variables/resolve.ts";
import { ownAgents } from "./agents/catalogue.ts";
import { profileOf, type TenantContext } from "./context.ts";
import { allHosts, isOnline } from "./hosts/presence.ts";
import type { Actor } from "./members.ts";
import { demoUrlFor, modelOf } from "./variables/model.ts";
import { loadVariables } from "./variables/store.ts";

function modelSetup(tenant: TenantContext, actor: Actor): Setup["model"] {
  const variables = loadVariables(tenant);
  const usual = resolveModel(variables, { ownerId: actor.userId, backend: BUILTIN_BACKEND }, null);
  if (usual.route || ownAgents(tenant, actor).some((agent) => modelOf(variables, agent).route))
    return { source: "own", missing: [] };
  return { source: demoUrlFor(tenant, usual) ? "demo" : "none", missing: usual.missing };
}

export const setupOperations = {
  getSetup(tenant: TenantContext, actor: Actor): Setup {
    const hosts = allHosts(tenant);
    return {
      host: { paired: hosts.length > 0, online: hosts.some((host) => isOnline(tenant, host)) },
      model: modelSetup(tenant, actor),
      first_message: profileOf(tenant).firstReplyAt !== null,
    };
  },
};
