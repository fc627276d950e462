import { once } from "node:events";
import { connect } from "node:net";
import { delay } from "../../src/time.ts";
import { DIRECT_HTTP } from "../net/proxy.ts";
import { request } from "../net/request.ts";

const ATTEMPT_MS = 5_000;

interface Probe {
  url: string;
  /** With none, a runner is ready once it accepts a connection. */
  path: string | undefined;
  headers: Record<string, string>;
}

async function passes({ url, path, headers }: Probe, cancel: AbortSignal): Promise<boolean> {
  const attempt = new AbortController();
  const giveUp = (): void => attempt.abort();
  const timer = setTimeout(giveUp, ATTEMPT_MS);
  cancel.addEventListener("abort", giveUp);
  const { signal } = attempt;
  try {
    if (path) {
      const { statusCode = 0 } = (
        await request(url + path, { method: "GET", headers, signal, agent: DIRECT_HTTP })
      ).resume();
      return statusCode >= 200 && statusCode < 300;
    }
    const { hostname, port } = new URL(url);
    const socket = connect({ host: hostname, port: Number(port), signal });
    await once(socket, "connect");
    socket.destroy();
    return true;
  } catch {
    return false;
  } finally {
    clearTimeout(timer);
    cancel.removeEventListener("abort", giveUp);
  }
}

/** False if `cancel` aborted first. */
export async function waitUntilReady(probe: Probe, cancel: AbortSignal): Promise<boolean> {
  for (let attempt = 0; !cancel.aborted; attempt++) {
    if (await passes(probe, cancel)) return !cancel.aborted;
    await delay(Math.min(250, 10 + attempt * 2), cancel);
  }
  return false;
}
