import { spawn } from "node:child_process";
import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { PassThrough } from "node:stream";
import { buffer } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { RELAY_VARIABLE } from "./contract.ts";
import { encodeFrame, KIND } from "./frames.ts";
import { Tunnel } from "./tunnel.ts";

const digest = (bytes) => createHash("sha256").update(bytes).digest("hex");

/** The real relay, with a server on each side that hands its connections to `serve`. */
async function relayed(serve) {
  const listen = async (onConnection) => {
    const server = createServer({ allowHalfOpen: true }, (socket) =>
      onConnection(socket.on("error", () => {})),
    );
    await once(server.listen(0, "127.0.0.1"), "listening");
    return server;
  };
  const [runner, spare] = [await listen(serve), await listen(serve)];
  const gatewayPort = spare.address().port;
  await once(spare.close(), "close");
  const relay = spawn(process.execPath, [fileURLToPath(new URL("main.ts", import.meta.url))], {
    env: { [RELAY_VARIABLE]: JSON.stringify({ gatewayPort }) },
    stdio: ["pipe", "pipe", "inherit"],
  });
  const tunnel = new Tunnel(relay.stdout, relay.stdin, serve);
  onTestFinished(() => void (relay.kill("SIGKILL") && runner.close()));
  expect(await tunnel.opened).toBe(true);
  return {
    relay,
    tunnel,
    inward: () => tunnel.dial(runner.address().port),
    outward: async () =>
      connect({ host: "127.0.0.1", port: gatewayPort, allowHalfOpen: true }).on("error", () => {}),
  };
}

test.each(["inward", "outward"])(
  "%s, many connections arrive whole and half-close, past one whose reader has stalled",
  async (way) => {
    const ends = await relayed((connection) => connection.pipe(connection));
    const stalled = await ends[way]();
    stalled.write(Buffer.alloc(64 << 20));
    const echo = async (size) => {
      const bytes = randomBytes(size);
      expect(digest(await buffer((await ends[way]()).end(bytes)))).toBe(digest(bytes));
    };
    await Promise.all(Array.from({ length: 40 }, (_, index) => echo(index ** 4)));
    expect(stalled.writableLength).toBeGreaterThan(0);
    stalled.destroy();
  },
);

test("thousands of connections that the daemon drops are each closed, and the tunnel lives on", async () => {
  let closed = 0;
  const { inward } = await relayed((socket) =>
    socket
      .resume()
      .once("end", () => socket.destroy())
      .once("close", () => closed++),
  );
  for (let batch = 0; batch < 60; batch++)
    for (const connection of await Promise.all(Array.from({ length: 50 }, inward))) connection.destroy();
  await expect.poll(() => closed).toBe(3_000);
});

test("a closed port is refused, and a relay that dies closes the tunnel and its connections", async () => {
  const { relay, tunnel, inward } = await relayed(() => {});
  await expect(tunnel.dial(1)).rejects.toThrow("refused");
  const connection = await inward();
  relay.kill("SIGKILL");
  await Promise.all([tunnel.closed, once(connection.resume(), "close")]);
  await expect(inward()).rejects.toThrow();
});

const frame = (kind, channel, size = 0) => encodeFrame({ kind, channel, payload: Buffer.alloc(size) });

test.each([
  ["text", [Buffer.from("Segmentation fault (core dumped)")]],
  ["data beyond its credit", [frame(KIND.open, 2), ...Array(5).fill(frame(KIND.data, 2, 65_536))]],
  ["a channel of the daemon's", [frame(KIND.open, 1)]],
  [
    "requests whose answers it never reads",
    Array.from({ length: 60_000 }, (_, index) => frame(KIND.open, 2 * index + 2)),
  ],
])("a relay that sends %s is cut off", async (_name, frames) => {
  const [fromRelay, toRelay] = [new PassThrough(), new PassThrough()];
  const tunnel = new Tunnel(fromRelay, toRelay, () => {});
  fromRelay.write(Buffer.concat([frame(KIND.hello, 0), ...frames]));
  expect(await tunnel.opened).toBe(true);
  await tunnel.closed;
  await expect(tunnel.dial(80)).rejects.toThrow("refused");
});
