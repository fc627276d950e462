import { once } from "node:events";
import {
  request as httpRequest,
  type IncomingHttpHeaders,
  type IncomingMessage,
  type ServerResponse,
  STATUS_CODES,
} from "node:http";
import type { Duplex } from "node:stream";
import { pipeline } from "node:stream/promises";
import type { Destination } from "../../src/agents/egress.ts";
import { messageOf, RockpoolError } from "../../src/errors.ts";
import { splice } from "../net/splice.ts";

type Connect = (destination: Destination) => Promise<Duplex>;

const HOP_HEADERS = [
  "connection",
  "keep-alive",
  "proxy-authorization",
  "proxy-connection",
  "te",
  "trailer",
  "upgrade",
];

/** `URL` has already turned each other spelling of an address, such as 0x7f.1, into the plain one. */
function destinationOf({ hostname }: URL, port: number): Destination {
  return { host: hostname.replace(/^\[|\]$|\.$/g, ""), port };
}

function readAuthority(authority: string): Destination {
  const port = Number(/^[^/@\\?#]+:(\d{1,5})$/.exec(authority)?.[1]);
  if (port > 0 && URL.canParse(`http://${authority}`))
    return destinationOf(new URL(`http://${authority}`), port);
  throw new RockpoolError("invalid_request", "CONNECT takes a host and a port, such as example.com:443.");
}

function endToEnd(headers: IncomingHttpHeaders): IncomingHttpHeaders {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !HOP_HEADERS.includes(name)));
}

/** Answers a CONNECT. */
export async function openTunnel(
  request: IncomingMessage,
  client: Duplex,
  head: Buffer,
  connect: Connect,
): Promise<void> {
  client.on("error", () => {});
  try {
    const server = await connect(readAuthority(request.url ?? ""));
    client.write("HTTP/1.1 200 Connection Established\r\n\r\n");
    splice(client, server);
    if (head.length > 0) server.write(head);
  } catch (failure) {
    const { status, detail } =
      failure instanceof RockpoolError ? failure : new RockpoolError("internal_error", messageOf(failure));
    const body = JSON.stringify({ error: detail });
    const headers = `Content-Type: application/json\r\nContent-Length: ${Buffer.byteLength(body)}\r\nConnection: close`;
    client.resume().end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${headers}\r\n\r\n${body}`);
  }
}

/** Answers a plain HTTP request for another server. A redirect goes back to the runner, which must ask again. */
export async function forwardRequest(
  request: IncomingMessage,
  response: ServerResponse,
  target: URL,
  connect: Connect,
): Promise<void> {
  if (target.protocol !== "http:")
    throw new RockpoolError(
      "invalid_request",
      "The proxy forwards only http:// URLs. Use CONNECT for the rest.",
    );
  const server = await connect(destinationOf(target, Number(target.port || 80)));
  if (response.destroyed) return void server.destroy();
  response.once("close", () => server.destroy());
  const outgoing = httpRequest({
    method: request.method,
    path: target.pathname + target.search,
    headers: { ...endToEnd(request.headers), host: target.host },
    createConnection: () => server,
  }).on("error", () => {});
  request.pipe(outgoing);
  const [answer] = (await once(outgoing, "response")) as [IncomingMessage];
  await pipeline(answer, response.writeHead(answer.statusCode ?? 502, endToEnd(answer.headers)));
}
