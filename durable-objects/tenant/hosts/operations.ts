import { eq } from "drizzle-orm";
import type { Host, HostIdentity } from "../../../src/api/hosts.ts";
import { notFound } from "../../../src/errors.ts";
import { newId } from "../../../src/ids.ts";
import { CLOSE } from "../../../src/protocol/frames.ts";
import { fingerprint } from "../../../src/protocol/pairing.ts";
import { toSeconds } from "../../../src/time.ts";
import { forgetRunners } from "../agents/runners.ts";
import type { TenantContext } from "../context.ts";
import type { Actor } from "../members.ts";
import { announce, EVERYONE } from "../pages.ts";
import { agents, type HostRow, hosts } from "../schema.ts";
import { closeSocket, openSockets } from "../sockets.ts";
import { abandonTurns } from "../turns/settle.ts";
import { allHosts, findHost, presenceOf } from "./presence.ts";

function hostView(tenant: TenantContext, host: HostRow): Host {
  const { online, lastSeenAt } = presenceOf(tenant, host);
  return {
    id: host.id,
    name: host.name,
    online,
    ...host.facts,
    fingerprint: fingerprint(host.publicKey),
    created_at: toSeconds(host.createdAt),
    last_seen_at: lastSeenAt && toSeconds(lastSeenAt),
  };
}

function requireHost(tenant: TenantContext, id: string): HostRow {
  const host = findHost(tenant, id);
  if (!host) throw notFound("host");
  return host;
}

export const hostOperations = {
  listHosts(tenant: TenantContext): Host[] {
    return allHosts(tenant).map((host) => hostView(tenant, host));
  },

  renameHost(tenant: TenantContext, _actor: Actor, { id, name }: { id: string; name: string }): Host {
    const host = requireHost(tenant, id);
    tenant.db.update(hosts).set({ name }).where(eq(hosts.id, id)).run();
    announce(tenant, EVERYONE, "hosts");
    return hostView(tenant, { ...host, name });
  },

  /** Its agents remain, and are placed on another host, with a new home, at their next turn. */
  revokeHost(tenant: TenantContext, _actor: Actor, id: string): void {
    requireHost(tenant, id);
    for (const socket of openSockets(tenant.state, id)) closeSocket(socket, CLOSE.revoked, "Revoked");
    abandonTurns(tenant, id, "its host was revoked");
    forgetRunners(tenant, id);
    tenant.db.update(agents).set({ hostId: null, specHash: null }).where(eq(agents.hostId, id)).run();
    tenant.db.delete(hosts).where(eq(hosts.id, id)).run();
    announce(tenant, EVERYONE, "hosts");
    announce(tenant, EVERYONE, "agents");
  },
};

export const hostSystemOperations = {
  /** A host is known by its key, so pairing the same machine again gives the same host. */
  addHost(tenant: TenantContext, { name, public_key, platform, version, engines }: HostIdentity): Host {
    const host = tenant.db
      .insert(hosts)
      .values({
        id: newId("hst"),
        name,
        publicKey: public_key,
        facts: { platform, version, engines },
        createdAt: Date.now(),
      })
      .onConflictDoUpdate({ target: hosts.publicKey, set: { name } })
      .returning()
      .get();
    announce(tenant, EVERYONE, "hosts");
    return hostView(tenant, host);
  },
};
