import { lookup } from "node:dns/promises";
import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { networkInterfaces } from "node:os";
import type { Duplex } from "node:stream";
import { displayDestination } from "../../src/agents/egress.ts";
import { isPublicAddress } from "../../src/hosts/addresses.ts";
import { dialTcp } from "../net/dial.ts";
import { proxyFor } from "../net/proxy.ts";
import type { Network } from "./guard.ts";

const DIAL_MS = 10_000;

/** The proxy is asked for the address and not the name, which it could resolve to another. */
async function dialThrough(proxy: URL, authority: string): Promise<Duplex> {
  const login = `${decodeURIComponent(proxy.username)}:${decodeURIComponent(proxy.password)}`;
  const headers = {
    host: authority,
    ...(proxy.username && { "proxy-authorization": `Basic ${Buffer.from(login).toString("base64")}` }),
  };
  const options = { method: "CONNECT", path: authority, headers, agent: false };
  const request = (proxy.protocol === "https:" ? https : http).request(proxy.origin, options).end();
  try {
    const [{ statusCode }, socket, head] = await once(request, "connect", {
      signal: AbortSignal.timeout(DIAL_MS),
    });
    if (statusCode !== 200) throw new Error(`the host's proxy answered HTTP ${statusCode}`);
    socket.unshift(head);
    return socket;
  } catch (error) {
    request.on("error", () => {}).socket?.destroy();
    throw error;
  }
}

export const HOST_NETWORK: Network = {
  async resolve(name) {
    // IPv4 first, because many small hosts have an IPv6 address and no route.
    const found = await lookup(name, { all: true });
    return found.sort((a, b) => a.family - b.family).map(({ address }) => address);
  },

  dial(address, port, name) {
    const proxy = isPublicAddress(address) && proxyFor(`https://${displayDestination({ host: name, port })}`);
    if (proxy) return dialThrough(proxy, displayDestination({ host: address, port }));
    return dialTcp(address, port, AbortSignal.timeout(DIAL_MS));
  },

  /** A LAN's IPv6 addresses are global ones. A public IPv4 subnet is a provider's other customers. */
  localRanges: () =>
    Object.values(networkInterfaces())
      .flatMap((addresses = []) => addresses)
      .map(({ address, family }) => `${address}/${family === "IPv6" ? 64 : 32}`),
};
