import { once } from "node:events";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { messageOf, RockpoolError } from "../../src/errors.ts";

export interface LoopbackServer {
  url: string;
  close(): Promise<void>;
}

export function sendJson(response: ServerResponse, status: number, body: unknown): void {
  response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
}

/** Aborts when the client leaves before the response is complete. */
export function clientLeft(response: ServerResponse): AbortSignal {
  const left = new AbortController();
  response.on("close", () => response.writableFinished || left.abort());
  return left.signal;
}

type Handler = (request: IncomingMessage, response: ServerResponse) => Promise<void>;

/** A handler that throws answers with the error. */
export function httpServer(handle: Handler): Server {
  // An idle connection is left for its client to close, so that a close never crosses a new request.
  return createServer({ keepAliveTimeout: 0 }, (request, response) => {
    handle(request, response).catch((failure: unknown) => {
      const error =
        failure instanceof RockpoolError ? failure : new RockpoolError("internal_error", messageOf(failure));
      if (response.headersSent) response.destroy();
      else sendJson(response, error.status, { error: error.detail });
    });
  });
}

export function serveOnLoopback(handle: Handler, port = 0): Promise<LoopbackServer> {
  return listenOnLoopback(httpServer(handle), port);
}

export async function listenOnLoopback(server: Server, port = 0): Promise<LoopbackServer> {
  await once(server.listen(port, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
