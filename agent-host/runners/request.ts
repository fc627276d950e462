import type { IncomingMessage } from "node:http";
import type { Container } from "../engines/engine.ts";
import { request } from "../net/request.ts";

interface RunnerRequest {
  method: string;
  headers: Record<string, string>;
  body?: string;
  signal: AbortSignal;
}

/** One HTTP request to a runner, on a connection of its own. To the runner it comes from its own loopback. */
export async function requestRunner(
  container: Container,
  path: string,
  outgoing: RunnerRequest,
): Promise<IncomingMessage> {
  const { port } = container.place;
  const connection = await container.dial(port);
  try {
    const response = await request(`http://127.0.0.1:${port}${path}`, {
      ...outgoing,
      createConnection: () => connection,
    });
    return response.once("close", () => connection.destroy());
  } catch (error) {
    connection.destroy();
    throw error;
  }
}
