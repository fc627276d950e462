import { once } from "node:events";
import { type AddressInfo, connect, createServer } from "node:net";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import type { LoopbackServer } from "../../agent-host/net/loopback.ts";

interface Ports {
  port: number;
  workerPort: number;
}

function serve({ port, workerPort }: Ports): void {
  const server = createServer({ noDelay: true }, (client) => {
    const worker = connect({ host: "127.0.0.1", port: workerPort, noDelay: true });
    client.pipe(worker, { end: false });
    worker.pipe(client);
    client.on("error", () => {}).on("close", () => worker.destroyed || worker.resetAndDestroy());
    worker.on("error", () => client.destroy());
  });
  server.listen(port, "127.0.0.1", () => parentPort?.postMessage((server.address() as AddressInfo).port));
}

/**
 * Stands where Cloudflare's edge would. Until it next writes, workerd takes a client's ordinary close for a
 * half-close, and goes on with a model call that nobody wants. This passes a close on as a reset, which it
 * notices at once. It has a thread of its own, because PGlite blocks the main one.
 */
export async function startEdge(ports: Ports): Promise<LoopbackServer> {
  const thread = new Worker(new URL(import.meta.url), { workerData: { edge: ports }, execArgv: [] });
  const [port] = await once(thread, "message");
  return { url: `http://127.0.0.1:${port}`, close: async () => void (await thread.terminate()) };
}

if (!isMainThread && workerData?.edge) serve(workerData.edge);
