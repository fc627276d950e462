import http from "node:http";
import https from "node:https";
import { HttpsProxyAgent } from "https-proxy-agent";
import { getProxyForUrl } from "proxy-from-env";

/** Idle connections close before their server would close them, so that a close never crosses a new request. */
const DIRECT_HTTP = new http.Agent({ keepAlive: true, timeout: 1_000 });
const DIRECT_HTTPS = new https.Agent({ keepAlive: true, timeout: 60_000 });
const tunnels = new Map<string, http.Agent>();

/** `HTTPS_PROXY` also serves an http:// control plane that has no `HTTP_PROXY`. `NO_PROXY` turns both off. */
export function proxyFor(target: string): URL | undefined {
  const proxy = (getProxyForUrl(target) || getProxyForUrl(target.replace(/^http:/, "https:"))).trim();
  if (!proxy) return undefined;
  // The library gives a bare host:port the target's scheme, where curl and Go assume http.
  const isBare = [process.env.https_proxy, process.env.HTTPS_PROXY].some(
    (set) => proxy === `https://${set?.trim()}`,
  );
  const url = isBare ? proxy.replace(/^https:/, "http:") : proxy;
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) {
    throw new Error(
      "The proxy setting is not an http:// or https:// URL. Check HTTPS_PROXY, HTTP_PROXY and ALL_PROXY.",
    );
  }
  return new URL(url);
}

export function agentFor(target: string): http.Agent {
  const proxy = proxyFor(target);
  if (!proxy) return target.startsWith("https:") ? DIRECT_HTTPS : DIRECT_HTTP;
  const tunnel = tunnels.get(proxy.href) ?? new HttpsProxyAgent(proxy);
  tunnels.set(proxy.href, tunnel);
  return tunnel;
}
