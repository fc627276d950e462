import { LiveRequest } from "../../../src/api/live.ts";
import { CLOSE } from "../../../src/protocol/frames.ts";
import { parseEvents } from "../../../src/turns/view.ts";
import type { TenantContext } from "../context.ts";
import { sendNotice } from "../pages.ts";
import { attachmentOf, closeSocket, openSockets, type PageAttachment } from "../sockets.ts";
import { logOf, type TurnLog } from "./log.ts";
import { findTurn } from "./store.ts";

const MAX_WATCHES = 8;

/** Sends the page what it lacks and forgets its watch. With nothing to send, the watch waits. */
function answer(socket: WebSocket, page: PageAttachment, log: TurnLog): boolean {
  const after = page.watches[log.turn.id];
  const lines = after === undefined ? [] : log.read(after).lines;
  if (lines.length === 0) return false;
  delete page.watches[log.turn.id];
  sendNotice(socket, { type: "events", turn: log.turn.id, events: parseEvents(lines) });
  return true;
}

export function answerWatches(tenant: TenantContext, log: TurnLog): void {
  for (const socket of openSockets(tenant.state, log.turn.userId)) {
    const page = attachmentOf<PageAttachment>(socket);
    if (answer(socket, page, log)) socket.serializeAttachment(page);
  }
}

function readRequest(message: string | ArrayBuffer): LiveRequest | undefined {
  try {
    return LiveRequest.parse(JSON.parse(String(message)));
  } catch {
    return undefined;
  }
}

export function receiveFromPage(
  tenant: TenantContext,
  socket: WebSocket,
  message: string | ArrayBuffer,
): void {
  if (socket.readyState !== WebSocket.OPEN) return;
  const request = readRequest(message);
  if (!request) {
    closeSocket(socket, CLOSE.badFrame, "Malformed request");
    return;
  }
  const page = attachmentOf<PageAttachment>(socket);
  const turn = findTurn(tenant, request.turn);
  if (turn?.userId !== page.userId || turn.archived) {
    sendNotice(socket, { type: "gone", turn: request.turn });
    return;
  }
  // A page never says that it has stopped watching, so the oldest watch makes room.
  const others = Object.entries(page.watches).filter(([id]) => id !== turn.id);
  page.watches = Object.fromEntries([...others.slice(1 - MAX_WATCHES), [turn.id, request.after]]);
  answer(socket, page, logOf(tenant, turn));
  socket.serializeAttachment(page);
}
