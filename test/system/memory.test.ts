import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { request } from "../../agent-host/net/request.ts";
import { auditOf, HELLO, readyGateway } from "../support/gateway.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld({ inspectorPort: 0 });
const MB = 2 ** 20;
const PIECE = "x".repeat(16 * 1024);
const USAGE = '"usage":{"prompt_tokens":3,"completion_tokens":4}';

/** Gives a function that says how many megabytes the Worker's isolate holds, once it has collected its garbage. */
async function watchHeap() {
  const socket = new WebSocket(new URL("/core:user:rockpool", await world.stack.inspectorUrl()));
  onTestFinished(() => socket.terminate());
  await once(socket, "open");
  let lastId = 0;
  function ask(method: string) {
    const id = ++lastId;
    socket.send(JSON.stringify({ id, method }));
    return new Promise((resolve) => {
      socket.on(
        "message",
        (data) => String(data).startsWith(`{"id":${id},`) && resolve(JSON.parse(String(data)).result),
      );
    });
  }
  return async () => {
    await ask("HeapProfiler.collectGarbage");
    const { usedSize, backingStorageSize } = await ask("Runtime.getHeapUsage");
    return (usedSize + backingStorageSize) / MB;
  };
}

/** Writes no faster than the other side reads. */
async function pour(call, write: () => void, bytes: number, progress = { bytes: 0 }) {
  for (; progress.bytes < bytes && !call.response.destroyed; progress.bytes += PIECE.length) {
    write();
    if (call.response.writableNeedDrain) await once(call.response, "drain");
  }
}

async function begin({ provider, runner }, path: string, fields: object) {
  const held = provider.hold();
  const body = JSON.stringify({ ...HELLO, ...fields });
  const answer = request(runner.url + path, { method: "POST", headers: { "x-api-key": runner.token }, body });
  return { answer, call: await held };
}

const REPLIES = {
  "a stream": { stream: true, write: (call) => call.delta({ content: PIECE }), end: (call) => call.finish() },
  "a translated stream": {
    stream: true,
    path: "/messages",
    write: (call) => call.delta({ content: PIECE }),
    end: (call) => call.finish(),
  },
  "a stream of one event": {
    stream: true,
    start: (call) => call.raw('data: {"choices":[{"delta":{"content":"'),
    write: (call) => call.raw(PIECE),
    end: (call) => call.raw('"}}]}\n\n').finish(),
  },
  "a reply that is not streamed": {
    start: (call) =>
      call.response
        .writeHead(200, { "content-type": "application/json" })
        .write('{"choices":[{"message":{"content":"'),
    write: (call) => call.response.write(PIECE),
    end: (call) => call.response.end(`"}}],${USAGE}}`),
  },
};

test("neither 50 MB of reply nor a reader that has stalled grows the Worker's memory", async () => {
  const ready = await readyGateway(world);
  const heldMb = await watchHeap();
  await ready.runner.post({ ...HELLO, stream: true });
  const before = await heldMb();

  const stalled = await begin(ready, "/chat/completions", { stream: true });
  const taken = { bytes: 0 };
  void pour(stalled.call, () => stalled.call.delta({ content: PIECE }), Infinity, taken).catch(() => {});
  const unread = await stalled.answer;

  for (const [name, { stream, path = "/chat/completions", start, write, end }] of Object.entries(REPLIES)) {
    const { answer, call } = await begin(ready, path, { stream });
    let received = 0;
    const reading = answer.then(async (response) => {
      for await (const chunk of response) received += chunk.length;
    });
    start?.(call);
    await pour(call, () => write(call), 50 * MB);
    await expect.poll(() => received).toBeGreaterThan(49 * MB);
    expect((await heldMb()) - before, name).toBeLessThan(8);
    end(call);
    await reading;
    expect(received, name).toBeGreaterThan(50 * MB);
  }
  expect((await auditOf(ready.account, { type: "response" })).map(({ estimated }) => estimated)).toEqual(
    Array(5).fill(false),
  );

  // While 200 MB went by, the stalled reply filled only the sockets' buffers. It goes on when its reader does.
  const filled = taken.bytes;
  expect(filled / MB).toBeLessThan(50);
  unread.resume();
  await expect.poll(() => taken.bytes).toBeGreaterThan(filled + MB);
  unread.destroy();
});
