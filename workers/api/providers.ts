import * as z from "zod";
import type { ProviderSetup } from "../../src/api/providers.ts";
import { validate } from "../../src/api/validate.ts";
import { fetchProvider } from "../../src/providers/connection.ts";
import { fetchModels } from "../../src/providers/fetch-models.ts";
import type { ListedModel } from "../../src/providers/listed-model.ts";
import { ProviderName } from "../../src/providers/names.ts";
import type { Handlers } from "../http/router.ts";
import type { TenantClient } from "../tenant-client.ts";

const Named = z.object({ name: ProviderName });

/** `my_server` and `my-server` are the same variables. */
function nameIn(params: { name: string }): string {
  return validate(Named, params).name.replaceAll("_", "-");
}

async function modelsOf(tenant: TenantClient, name: string, setup?: ProviderSetup): Promise<ListedModel[]> {
  const reached = await tenant.ask("reachProvider", { name, setup });
  return "models" in reached ? reached.models : fetchModels(fetchProvider, reached.target);
}

export const providerHandlers = {
  "GET /api/providers": async ({ tenant }) => ({ ...(await tenant.ask("listProviders")), next_cursor: null }),

  "PUT /api/providers/{name}": async ({ tenant, params, body: setup }) => {
    const name = nameIn(params);
    const models = setup.check === false ? [] : await modelsOf(tenant, name, setup);
    const provider = await tenant.ask("saveProvider", { name, setup });
    return { provider, models: await tenant.ask("priceModels", { name, models }) };
  },

  "DELETE /api/providers/{name}": ({ tenant, params }) => tenant.askOnce("removeProvider", nameIn(params)),

  "GET /api/providers/{name}/models": async ({ tenant, params }) => {
    const name = nameIn(params);
    const models = await modelsOf(tenant, name);
    return { models: await tenant.ask("priceModels", { name, models }), next_cursor: null };
  },
} satisfies Partial<Handlers>;
