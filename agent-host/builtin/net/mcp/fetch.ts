import { setMaxListeners } from "node:events";
import type { Readable } from "node:stream";
import type { FetchLike } from "@modelcontextprotocol/client";
import { bodyOf, send } from "../send.ts";

const ANSWER_MB = 8;
const BODILESS = [204, 205, 304];

function bounded(body: Readable, onTooLarge: (error: Error) => void): ReadableStream<Uint8Array> {
  const chunks = body[Symbol.asyncIterator]();
  let bytes = 0;
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) return controller.close();
      bytes += value.length;
      if (bytes <= ANSWER_MB * 2 ** 20) return controller.enqueue(value);
      const error = new Error(`Its answer is over ${ANSWER_MB} MB.`);
      body.destroy();
      onTooLarge(error);
      throw error;
    },
    cancel: () => void body.destroy(),
  });
}

/** As much of `fetch` as the MCP client needs, through the proxy. It follows no redirect, and `closed` ends all its requests. */
export function proxiedFetch(closed: AbortSignal, onTooLarge: (error: Error) => void): FetchLike {
  setMaxListeners(0, closed);
  return async (url, { method = "GET", headers, body, signal } = {}) => {
    const request = {
      url: new URL(url),
      method,
      headers: Object.fromEntries(new Headers(headers)),
      body: typeof body === "string" ? body : undefined,
    };
    const response = await send(request, signal ? AbortSignal.any([closed, signal]) : closed);
    const { statusCode: status = 0, headersDistinct } = response;
    const pairs = Object.entries(headersDistinct).map(([name, values = []]) => [name, values.join(", ")]);
    if (BODILESS.includes(status)) response.resume();
    const stream = BODILESS.includes(status) ? null : bounded(bodyOf(response), onTooLarge);
    return new Response(stream, { status, headers: Object.fromEntries(pairs) });
  };
}
