import { logFailure } from "../../src/log.ts";
import type { AppContext } from "../env.ts";

export const KEEPALIVE_COMMENT = ": keep-alive\n\n";

/** Well inside the promised ten seconds. */
export const KEEPALIVE_MS = 4_000;

const EVENT_STREAM_HEADERS = {
  "Content-Type": "text/event-stream; charset=utf-8",
  "X-Accel-Buffering": "no",
};

/**
 * Answers with server-sent events, and a comment whenever the source is quiet. The Worker writes the body
 * itself, because a failed write is how it learns that the client has left; `left` then aborts.
 */
export function eventStream(c: AppContext, source: AsyncIterable<string>, left: AbortController): Response {
  const { readable, writable } = new IdentityTransformStream();
  const writer = writable.getWriter();
  const encoder = new TextEncoder();
  let wroteAt = Date.now();
  const write = (text: string): Promise<void> => {
    wroteAt = Date.now();
    return writer.write(encoder.encode(text)).catch(() => left.abort());
  };

  async function pump(): Promise<void> {
    const keepAlive = setInterval(() => {
      if (Date.now() - wroteAt >= KEEPALIVE_MS / 2) void write(KEEPALIVE_COMMENT);
    }, KEEPALIVE_MS);
    try {
      for await (const text of source) {
        if (text) await write(text);
        if (left.signal.aborted) break;
      }
    } catch (error) {
      logFailure("event_stream_failed", error);
    } finally {
      clearInterval(keepAlive);
      await writer.close().catch(() => {});
    }
  }

  c.executionCtx.waitUntil(pump());
  return c.body(readable, 200, EVENT_STREAM_HEADERS);
}

/** Aborts when the client leaves, whether the runtime or a failed write notices first. */
export function watchClient(c: AppContext): AbortController {
  const left = new AbortController();
  c.req.raw.signal.addEventListener("abort", () => left.abort());
  if (c.req.raw.signal.aborted) left.abort();
  return left;
}
