import { once } from "node:events";
import { request } from "node:http";
import type { Socket } from "node:net";
import { type Destination, displayDestination } from "../../../src/agents/egress.ts";
import { errorFromResponse } from "../../../src/errors.ts";
import { readAtMost } from "../../../src/text/bytes.ts";

const REFUSAL_BYTES = 16 * 1024;

export function basicLogin({ username, password }: URL): string {
  return `Basic ${Buffer.from(decodeURIComponent(`${username}:${password}`)).toString("base64")}`;
}

function runnerProxy(): URL {
  const proxy = process.env.HTTPS_PROXY ?? "";
  if (!URL.canParse(proxy)) throw new Error("This runner was given no proxy, so it has no network.");
  return new URL(proxy);
}

/**
 * The tools' only way out, whatever NO_PROXY says, so that the egress rule holds with no isolation too.
 * Plain HTTP is tunnelled as well, so that the proxy's refusal is never taken for the server's answer.
 */
export async function connectThroughProxy(destination: Destination, signal: AbortSignal): Promise<Socket> {
  const proxy = runnerProxy();
  const path = displayDestination(destination);
  const headers = { host: path, ...(proxy.username && { "proxy-authorization": basicLogin(proxy) }) };
  const asking = request(proxy.origin, { method: "CONNECT", path, headers, agent: false, signal });
  const [{ statusCode }, socket, head] = await once(asking.on("error", () => {}).end(), "connect");
  socket.on("error", () => {}).unshift(head);
  if (statusCode === 200) return socket;
  const { bytes } = await readAtMost(socket, REFUSAL_BYTES);
  throw errorFromResponse(statusCode, new TextDecoder().decode(bytes));
}
