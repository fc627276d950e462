import { eq } from "drizzle-orm";
import { notFound, RockpoolError } from "../../../src/errors.ts";
import type { TenantContext } from "../context.ts";
import { allHosts, findHost, isOnline, presenceOf } from "../hosts/presence.ts";
import { announce } from "../pages.ts";
import { type AgentRow, agents, type HostRow } from "../schema.ts";
import { agentById } from "./catalogue.ts";
import { agentsOn, syncSpecs } from "./specs.ts";

/** An agent stays with its home. One that has none yet may go to any host. */
function candidatesFor(tenant: TenantContext, agent: AgentRow): HostRow[] {
  const home = agent.hostId ? findHost(tenant, agent.hostId) : undefined;
  return home ? [home] : allHosts(tenant);
}

/** The agent's host if it is online, placing the agent first if need be. */
export function onlineHostFor(tenant: TenantContext, agent: AgentRow): HostRow | undefined {
  const online = candidatesFor(tenant, agent).filter((host) => isOnline(tenant, host));
  if (agent.hostId) return online[0];

  const load = (host: HostRow): number =>
    host.facts.engines.length > 0 ? agentsOn(tenant, host.id).length : Number.MAX_SAFE_INTEGER;
  const [host] = online.sort((a, b) => load(a) - load(b));
  if (!host) return undefined;
  agent.hostId = host.id;
  tenant.db.update(agents).set({ hostId: host.id }).where(eq(agents.id, agent.id)).run();
  syncSpecs(tenant, [agent]);
  announce(tenant, agent.ownerId, "agents");
  return host;
}

function hostOffline(tenant: TenantContext, agent: AgentRow, origin: string): RockpoolError {
  const join = `rockpool host join ${origin}`;
  const names = candidatesFor(tenant, agent)
    .map((host) => `"${host.name}"`)
    .join(", ");
  const message = names
    ? `The host ${names} is offline. Start it there with \`rockpool host run\`, or pair another with \`${join}\`.`
    : `No host is paired yet. On the machine that should run your agents, run \`${join}\`, then \`rockpool host run\`.`;
  return new RockpoolError("host_offline", message);
}

/** Waits out a short reconnect. A host that has long been away is not waited for. */
export async function waitForHost(tenant: TenantContext, agent: AgentRow, origin: string): Promise<HostRow> {
  const waitMs = tenant.config.HOST_RECONNECT_SECONDS * 1000;
  const expectedUntil = (host: HostRow): number =>
    presenceOf(tenant, host).offlineAt + tenant.config.HOST_AWAY_SECONDS * 1000;
  const isExpected = candidatesFor(tenant, agent).some((host) => Date.now() < expectedUntil(host));

  const host = await tenant.hostBell.until(
    () => {
      const current = agentById(tenant, agent.id);
      if (!current) throw notFound("agent");
      return onlineHostFor(tenant, current);
    },
    isExpected ? waitMs : 0,
  );
  if (!host) throw hostOffline(tenant, agent, origin);
  return host;
}
