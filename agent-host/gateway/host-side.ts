import { isIP } from "node:net";
import { connect as connectTls } from "node:tls";
import { displayDestination } from "../../src/agents/egress.ts";
import { RockpoolError } from "../../src/errors.ts";
import { allowsPrivate, isAddress } from "../../src/hosts/addresses.ts";
import type { Ceilings } from "../../src/hosts/ceilings.ts";
import { lineAdding } from "../../src/hosts/grants.ts";
import type { SendToProvider } from "../../src/providers/connection.ts";
import type { Network } from "../egress/guard.ts";
import { asResponse, request } from "../net/request.ts";

/**
 * Calls a host-side provider, if the host's own `providers` lists it, at the very address that was checked.
 * The list is not `private_destinations`, which would let runners call the provider past their budgets.
 */
export function hostSideSender(network: Network, ceilings: () => Ceilings): SendToProvider {
  return async (url, outgoing) => {
    const target = new URL(url);
    const isTls = target.protocol === "https:";
    const host = target.hostname.replace(/^\[|\]$/g, "");
    const port = Number(target.port) || (isTls ? 443 : 80);
    const { providers } = ceilings();
    const name = isAddress(host) ? undefined : host;
    // With nothing allowed, not even a lookup leaves the host.
    const found = providers.length === 0 ? [] : name ? await network.resolve(name) : [host];
    const allowed = found.filter((address) => allowsPrivate(providers, { name, address, port }));
    if (allowed.length === 0) {
      const destination = displayDestination({ host, port });
      throw new RockpoolError(
        "host_refused",
        `The host does not allow a provider at ${destination}. To allow it, set this in its config.toml:\n\n${lineAdding(ceilings(), "providers", destination)}`,
      );
    }

    let failure: unknown;
    for (const address of allowed) {
      const socket = await network.dial(address, port, host).catch((error: unknown) => {
        failure = error;
      });
      if (!socket) continue;
      const connection = isTls
        ? connectTls({ socket, host, servername: isIP(host) ? undefined : host })
        : socket;
      const headers = { ...outgoing.headers, host: target.host };
      return asResponse(await request(url, { ...outgoing, headers, createConnection: () => connection }));
    }
    throw failure;
  };
}
