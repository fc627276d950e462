import type { Provider, ProviderModel, ProviderSetup } from "../../../src/api/providers.ts";
import { notFound } from "../../../src/errors.ts";
import { ratesOf } from "../../../src/prices/pricing.ts";
import { draftProvider } from "../../../src/providers/draft.ts";
import type { ListedModel, ProviderTarget } from "../../../src/providers/listed-model.ts";
import { providerVariables } from "../../../src/providers/names.ts";
import { resolveProvider } from "../../../src/providers/resolve.ts";
import { GLOBAL_SCOPE } from "../../../src/variables/resolve.ts";
import type { TenantContext } from "../context.ts";
import type { Actor } from "../members.ts";
import { pricingOf } from "../prices.ts";
import { variablesChanged } from "../variables/operations.ts";
import { loadVariables, putVariable, removeVariable } from "../variables/store.ts";
import { listProviders, memberLookup, providerView } from "./listing.ts";
import { modelsFromHost } from "./on-host.ts";

export const providerOperations = {
  listProviders,

  /**
   * Gives the Worker what it needs to fetch the models, or the models themselves if only a host can.
   * With `setup`, it is about the provider as it would be. Nothing is stored.
   */
  async reachProvider(
    tenant: TenantContext,
    actor: Actor,
    { name, setup }: { name: string; setup?: ProviderSetup },
  ): Promise<{ target: ProviderTarget } | { models: ListedModel[] }> {
    if (!setup && !providerView(memberLookup(tenant, actor), name).source) throw notFound("provider");
    const draft = draftProvider(memberLookup(tenant, actor), name, setup ?? {});
    const target = { ...draft.target, checks_key: setup !== undefined };
    return draft.hostSide ? { models: await modelsFromHost(tenant, target) } : { target };
  },

  saveProvider(
    tenant: TenantContext,
    actor: Actor,
    { name, setup }: { name: string; setup: ProviderSetup },
  ): Provider {
    const { changes, hostSide } = draftProvider(memberLookup(tenant, actor), name, setup);
    const place = { ownerId: actor.userId, scope: GLOBAL_SCOPE };
    for (const [variable, value] of changes) {
      if (value) putVariable(tenant, { ...place, name: variable }, value);
      else removeVariable(tenant, { ...place, name: variable });
    }
    // Ollama at its usual URL needs no variable, and would otherwise not show as added.
    if (!providerView(memberLookup(tenant, actor), name).source)
      putVariable(tenant, { ...place, name: providerVariables(name).hostSide }, String(hostSide));
    variablesChanged(tenant);
    return providerView(memberLookup(tenant, actor), name);
  },

  /** In every scope, so that a key that is left does not go to the catalogue's URL in place of its own. */
  removeProvider(tenant: TenantContext, actor: Actor, name: string): void {
    const names = Object.values(providerVariables(name));
    const own = loadVariables(tenant).filter(
      (one) => one.ownerId === actor.userId && names.includes(one.name),
    );
    if (own.length === 0) throw notFound("provider of your own");
    for (const variable of own) removeVariable(tenant, variable);
    variablesChanged(tenant);
  },

  priceModels(
    tenant: TenantContext,
    actor: Actor,
    { name, models }: { name: string; models: ListedModel[] },
  ): ProviderModel[] {
    const resolution = resolveProvider(memberLookup(tenant, actor), name);
    if (!resolution.route) throw resolution.error;
    return models.map(({ id: model, rates, ...described }) => {
      const id = `${name}/${model}`;
      const pricing = pricingOf(tenant, { name: id, model, provider: resolution.route });
      const listed = rates && { ...rates, source: "provider" as const };
      return { id, ...described, price: pricing ? { ...ratesOf(pricing), source: pricing.source } : listed };
    });
  },
};
