import { once } from "node:events";
import { connect, createServer, type Socket } from "node:net";
import { onTestFinished } from "vitest";

interface Connection {
  isLink: boolean;
  near: Socket;
  far: Socket;
  isStalled: boolean;
}

/** A TCP relay in front of the stack, with which a test breaks the network under a host or a client. */
export async function startRelay(target: string) {
  const connections = new Set<Connection>();
  const sever = (connection: Connection) => {
    connections.delete(connection);
    connection.near.destroy();
    connection.far.destroy();
  };
  const chosen = (isLink: boolean) => [...connections].filter((connection) => connection.isLink === isLink);
  const relay = {
    url: "",
    refusesLinks: false,
    linkAttempts: 0,
    cutLinks: () => chosen(true).forEach(sever),
    cutRequests: () => chosen(false).forEach(sever),
    /** Passes nothing more either way, not even a close, as a dead router does. Gives what closes them at last. */
    stallLinks() {
      const stalled = chosen(true);
      for (const connection of stalled) connection.isStalled = true;
      return () => stalled.forEach(sever);
    },
  };

  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ host: "127.0.0.1", port: Number(new URL(target).port), noDelay: true });
    const connection = { isLink: false, near, far, isStalled: false };
    connections.add(connection);
    near.on("data", (bytes) => {
      if (bytes.toString("latin1", 0, 14) !== "GET /host/link") return;
      connection.isLink = true;
      relay.linkAttempts++;
      if (relay.refusesLinks) sever(connection);
    });
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      from.on("data", (bytes) => connection.isStalled || to.write(bytes));
      from.on("close", () => connection.isStalled || to.destroySoon());
      from.on("error", () => {});
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  relay.url = `http://127.0.0.1:${server.address().port}`;
  onTestFinished(() => {
    connections.forEach(sever);
    server.close();
  });
  return relay;
}
