import { once } from "node:events";
import { expect, onTestFinished } from "vitest";
import WebSocket from "ws";

/** A WebSocket whose messages a test takes by type. If the server refuses it, `refusal` has the response. */
export async function openSocket(url: string, headers: Record<string, string>) {
  const socket = new WebSocket(url.replace(/^http/, "ws"), { headers });
  onTestFinished(() => socket.terminate());
  const peer = {
    socket,
    received: [],
    closeCode: undefined as number | undefined,
    refusal: undefined,
    send: (frame: unknown) => socket.send(JSON.stringify(frame)),
    async take(type: string) {
      await expect.poll(() => peer.received.map((frame) => frame.type)).toContain(type);
      return peer.received.splice(
        peer.received.findIndex((frame) => frame.type === type),
        1,
      )[0];
    },
  };
  socket.on("message", (data) =>
    peer.received.push(String(data) === "pong" ? { type: "pong" } : JSON.parse(String(data))),
  );
  socket.on("close", (code) => {
    peer.closeCode = code;
  });
  socket.on("error", () => {});
  const [, response] = await Promise.race([once(socket, "open"), once(socket, "unexpected-response")]);
  if (response)
    peer.refusal = {
      status: response.statusCode,
      ...JSON.parse(Buffer.concat(await response.toArray()).toString()),
    };
  return peer;
}
