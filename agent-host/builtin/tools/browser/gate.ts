import type { Socket } from "node:net";
import type { Destination } from "../../../../src/agents/egress.ts";
import { messageOf } from "../../../../src/errors.ts";
import { forwardRequest, openTunnel } from "../../../egress/proxy.ts";
import { httpServer, listenOnLoopback } from "../../../net/loopback.ts";
import { connectThroughProxy } from "../../net/tunnel.ts";

interface GateOptions {
  /** Throws to refuse. */
  check(destination: Destination): void;
  onRefusal(message: string): void;
  signal: AbortSignal;
}

/**
 * The pages' proxy, which leads to the runner's own, and gives its URL. Chromium cannot be given a proxy's
 * password, and does not tell why a proxy refused.
 */
export async function openGate({ check, onRefusal, signal }: GateOptions): Promise<string> {
  async function connect(destination: Destination): Promise<Socket> {
    try {
      check(destination);
      return await connectThroughProxy(destination, signal);
    } catch (error) {
      onRefusal(messageOf(error));
      throw error;
    }
  }

  const server = httpServer(async (request, response) => {
    try {
      await forwardRequest(request, response, new URL(request.url ?? ""), connect);
    } catch {
      // An answer would be shown as the site's own page.
      response.destroy();
    }
  }).on("connect", (request, client, head) => void openTunnel(request, client, head, connect));
  const { url, close } = await listenOnLoopback(server);
  if (signal.aborted) await close();
  else signal.addEventListener("abort", () => void close());
  return url;
}
