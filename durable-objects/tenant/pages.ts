import type { LiveNotice, Topic } from "../../src/api/live.ts";
import { CLOSE } from "../../src/protocol/frames.ts";
import type { TenantContext } from "./context.ts";
import type { Actor } from "./members.ts";
import { acceptSocket, closeSocket, openSockets, sendText } from "./sockets.ts";

export const EVERYONE = "page";

export function acceptPage(tenant: TenantContext, actor: Actor): Response {
  const tags = [EVERYONE, actor.userId, actor.credentialId];
  return acceptSocket(tenant.state, tags, { kind: "page", userId: actor.userId, watches: {} }).response;
}

export function sendNotice(socket: WebSocket, notice: LiveNotice): void {
  sendText(socket, JSON.stringify(notice));
}

/** Tells open pages to refetch. `audience` is a user's id, or `EVERYONE`. */
export function announce(tenant: TenantContext, audience: string, topic: Topic, id?: string): void {
  for (const socket of openSockets(tenant.state, audience))
    sendNotice(socket, { type: "changed", topic, id });
}

export function closePages(tenant: TenantContext, credentialId: string): void {
  for (const socket of openSockets(tenant.state, credentialId))
    closeSocket(socket, CLOSE.unauthorized, "Signed out");
}
