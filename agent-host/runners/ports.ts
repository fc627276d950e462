import { once } from "node:events";
import { createServer, type Server, type Socket } from "node:net";
import type { BackendDefinition } from "../../src/backends/definition.ts";
import { RockpoolError } from "../../src/errors.ts";

const MAX_CONNECTIONS = 256;

/** The daemon listens for a runner, whose network so stays closed. Gives the function that stops listening. */
export async function publishPorts(
  ports: BackendDefinition["ports"],
  onConnection: (socket: Socket, port: number) => void,
): Promise<() => void> {
  const servers: Server[] = [];
  const close = (): void => {
    for (const server of servers) server.close();
  };
  for (const { address, host_port, port } of ports) {
    const server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) =>
      onConnection(
        socket.on("error", () => {}),
        port,
      ),
    );
    server.maxConnections = MAX_CONNECTIONS;
    servers.push(server);
    try {
      await once(server.listen(host_port, address), "listening");
    } catch (error) {
      close();
      const { code } = error as NodeJS.ErrnoException;
      throw new RockpoolError(
        "runner_failed",
        `The host could not publish port ${host_port} on ${address} (${code}). Choose another \`host_port\`.`,
      );
    }
  }
  return close;
}
