import { asc, eq } from "drizzle-orm";
import type { CloudFrame } from "../../../src/protocol/frames.ts";
import { SILENCE_MS } from "../../../src/protocol/heartbeat.ts";
import type { TenantContext } from "../context.ts";
import { type HostRow, hosts } from "../schema.ts";
import { attachmentOf, type HostAttachment, openSockets, sendText } from "../sockets.ts";

export interface Presence {
  online: boolean;
  lastSeenAt: number | null;
  /** When it went offline, or will if it stays silent. */
  offlineAt: number;
}

export function findHost(tenant: TenantContext, id: string): HostRow | undefined {
  return tenant.db.select().from(hosts).where(eq(hosts.id, id)).get();
}

export function allHosts(tenant: TenantContext): HostRow[] {
  return tenant.db.select().from(hosts).orderBy(asc(hosts.createdAt)).all();
}

function linkOf(tenant: TenantContext, host: HostRow): WebSocket | undefined {
  return host.linkId ? openSockets(tenant.state, host.linkId)[0] : undefined;
}

export function lastHeardAt(tenant: TenantContext, socket: WebSocket): number {
  const heartbeat = tenant.state.getWebSocketAutoResponseTimestamp(socket)?.getTime() ?? 0;
  return Math.max(heartbeat, attachmentOf<HostAttachment>(socket).openedAt);
}

export function markLinkLost(tenant: TenantContext, host: HostRow, lastSeenAt: number): void {
  Object.assign(host, { linkId: null, lastSeenAt });
  tenant.db.update(hosts).set({ linkId: null, lastSeenAt }).where(eq(hosts.id, host.id)).run();
}

/** Computed on read from the last heartbeat, so that nothing has to poll. */
export function presenceOf(tenant: TenantContext, host: HostRow): Presence {
  const link = linkOf(tenant, host);
  if (link) {
    const lastSeenAt = lastHeardAt(tenant, link);
    return { online: Date.now() < lastSeenAt + SILENCE_MS, lastSeenAt, offlineAt: lastSeenAt + SILENCE_MS };
  }
  // A restart drops sockets with no close event, so the absence is dated from when it is first noticed.
  if (host.linkId) markLinkLost(tenant, host, Date.now());
  return { online: false, lastSeenAt: host.lastSeenAt, offlineAt: host.lastSeenAt ?? host.createdAt };
}

export function isOnline(tenant: TenantContext, host: HostRow | undefined): host is HostRow {
  return host !== undefined && presenceOf(tenant, host).online;
}

export function sendFrame(socket: WebSocket, frame: CloudFrame): void {
  sendText(socket, JSON.stringify(frame));
}

/** False for an absent host. Nothing is queued for it: it is brought up to date when it connects. */
export function sendToHost(tenant: TenantContext, hostId: string, frame: CloudFrame): boolean {
  const host = findHost(tenant, hostId);
  const link = host && linkOf(tenant, host);
  if (link) sendFrame(link, frame);
  return link !== undefined;
}
