import { RockpoolError } from "../../../src/errors.ts";
import type { ListedModel, ProviderTarget } from "../../../src/providers/listed-model.ts";
import type { TenantContext } from "../context.ts";
import { allHosts, isOnline } from "../hosts/presence.ts";
import { askHost } from "../hosts/requests.ts";

/** Asks the online hosts in turn, since the provider may be on the network of only one. */
export async function modelsFromHost(tenant: TenantContext, target: ProviderTarget): Promise<ListedModel[]> {
  const online = allHosts(tenant).filter((host) => isOnline(tenant, host));
  const willing = online.filter((host) => host.facts.ceilings?.providers.length);
  const failures: RockpoolError[] = [];
  // With none willing, one is asked all the same: its refusal names the line that its config.toml needs.
  for (const host of willing.length > 0 ? willing : online.slice(0, 1)) {
    try {
      return await askHost(tenant, host.id, "models", target);
    } catch (error) {
      if (!(error instanceof RockpoolError) || error.code === "provider_key_refused") throw error;
      failures.push(new RockpoolError(error.code, `On the host "${host.name}": ${error.message}`, error));
    }
  }
  throw (
    failures.find(({ code }) => code !== "host_refused") ??
    failures[0] ??
    new RockpoolError(
      "host_offline",
      "A host calls this provider, and none is online. Start one, or add the provider without the check.",
    )
  );
}
