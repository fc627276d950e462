import { once } from "node:events";
import { connect, type Socket } from "node:net";

export async function dialTcp(host: string, port: number, signal?: AbortSignal): Promise<Socket> {
  const socket = connect({ host, port, noDelay: true, allowHalfOpen: true });
  try {
    await once(socket, "connect", { signal });
    return socket;
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

/** A program that listens on "localhost" may have bound either family. */
export function dialLoopback(port: number): Promise<Socket> {
  return dialTcp("127.0.0.1", port).catch(() => dialTcp("::1", port));
}
