import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { createServer as createSecureServer, type ServerOptions } from "node:https";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { expect, onTestFinished } from "vitest";
import { contentText } from "../../src/openai/chat.ts";
import type { Account } from "./account.ts";
import type { Provider } from "./provider.ts";

type Route = (response: ServerResponse, request: IncomingMessage, body: string) => unknown;

/** A site on loopback, which `localhost` reaches as a second host. A route that is a string is an HTML page. */
export async function startSite(routes: Record<string, Route | string> = {}, tls?: ServerOptions) {
  const requests: { method: string; path: string; headers: IncomingMessage["headers"]; body: string }[] = [];
  async function handle(request: IncomingMessage, response: ServerResponse) {
    const { method, url: path, headers } = request;
    const body = await text(request);
    requests.push({ method, path, headers, body });
    const route = routes[path.split("?")[0]] ?? ((response) => response.writeHead(404).end("No such page"));
    if (typeof route !== "string") return route(response, request, body);
    response.writeHead(200, { "content-type": "text/html; charset=utf-8" }).end(route);
  }
  const server = tls ? createSecureServer(tls, handle) : createServer(handle);
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const { port } = server.address() as AddressInfo;
  const site = {
    url: `${tls ? "https" : "http"}://127.0.0.1:${port}`,
    namedUrl: `${tls ? "https" : "http"}://localhost:${port}`,
    egress: [`127.0.0.1:${port}`, `localhost:${port}`],
    requests,
    connections: 0,
  };
  server.on("connection", () => site.connections++);
  return site;
}

export const redirect: Route = (response, request) => {
  const query = new URL(request.url, "http://site").searchParams;
  response.writeHead(Number(query.get("status") ?? 302), { location: query.get("to") ?? request.url }).end();
};

/** Starts a turn in which the test plays the model, one tool call at a time. */
export async function playTurn(
  { account, provider }: { account: Account; provider: Provider },
  where: object,
) {
  const first = provider.hold();
  const id = await account.submit("Use your tools", where);
  const turn = {
    id,
    /** The model call that waits for an answer. */
    call: await first,
    /** Gives what the model is told. */
    async use(name: string, input: object) {
      const next = provider.hold();
      turn.call.toolCall(name, input).finish();
      turn.call = await next;
      return contentText(turn.call.body.messages.findLast(({ role }) => role === "tool").content);
    },
    async finish() {
      turn.call.text("Done").finish();
      const events = await account.events(id);
      expect(events.at(-1).status).toBe("completed");
      return events;
    },
  };
  return turn;
}
