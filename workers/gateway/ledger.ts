import { GATEWAY_HEADERS } from "../../src/gateway/headers.ts";
import type { Ledger } from "../../src/gateway/ledger.ts";
import type { HostCaller } from "../auth/callers.ts";
import { sha256 } from "../auth/tokens.ts";
import type { AppContext } from "../env.ts";
import { askAsSystem } from "../tenant-client.ts";

/** The Tenant's ledger, for a call by one of this host's runners. `byHost` says that the host itself calls the provider. */
export function tenantLedger(c: AppContext, host: HostCaller, byHost: boolean): Ledger {
  const gatewaySecretHash = sha256(c.req.header(GATEWAY_HEADERS.secret) ?? "");
  // A host's ids are its own, so that it can never settle a call that the Worker or another daemon makes.
  const scoped = (id: string): string =>
    byHost ? `cal_${sha256(`${host.id}:${gatewaySecretHash}:${id}`).slice(0, 20)}` : id;
  return {
    open: (opening) =>
      askAsSystem(c.env, host.tenantId, "openModelCall", {
        ...opening,
        id: scoped(opening.id),
        hostId: host.id,
        gatewaySecretHash,
        byHost,
      }),
    renew: (id) => askAsSystem(c.env, host.tenantId, "renewModelCall", scoped(id)),
    settle: (settlement) =>
      askAsSystem(c.env, host.tenantId, "settleModelCall", { ...settlement, id: scoped(settlement.id) }),
  };
}
