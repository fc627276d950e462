import { once } from "node:events";
import { type IncomingMessage, request } from "node:http";
import { isIP } from "node:net";
import { pipeline, type Readable, type Transform } from "node:stream";
import { connect as connectTls } from "node:tls";
import { constants, createBrotliDecompress, createUnzip } from "node:zlib";
import { connectThroughProxy } from "./tunnel.ts";

export interface WebRequest {
  url: URL;
  method: string;
  /** With names in lower case. */
  headers: Record<string, string>;
  body?: string | undefined;
}

const DEFAULT_HEADERS = {
  "user-agent": "Mozilla/5.0 (compatible; Rockpool)",
  accept: "*/*",
  "accept-encoding": "gzip, br",
};

/** One request, with no redirect followed. It resolves at the headers, and `signal` also ends the body. */
export async function send(
  { url, method, headers, body }: WebRequest,
  signal: AbortSignal,
): Promise<IncomingMessage> {
  const isSecure = url.protocol === "https:";
  const host = url.hostname.replace(/^\[|\]$|\.$/g, "");
  const tunnel = await connectThroughProxy({ host, port: Number(url.port || (isSecure ? 443 : 80)) }, signal);
  try {
    const length = body === undefined ? {} : { "content-length": Buffer.byteLength(body) };
    const outgoing = request({
      method,
      path: url.pathname + url.search,
      headers: { host: url.host, ...DEFAULT_HEADERS, ...headers, ...length },
      signal,
      createConnection: () =>
        isSecure ? connectTls({ socket: tunnel, host, ...(!isIP(host) && { servername: host }) }) : tunnel,
    });
    outgoing.on("error", () => {}).once("close", () => tunnel.destroy());
    // A server that switches protocols unasked gives no response, and no error either.
    outgoing.once("upgrade", () => outgoing.emit("error", new Error("the server switched protocols")));
    const [response] = await once(outgoing.end(body), "response", { signal });
    return response.on("error", () => {});
  } catch (error) {
    tunnel.destroy();
    throw error;
  }
}

/** The flush settings accept an empty body, which a reply to HEAD has. */
function decompressorFor(encoding: string): Transform | undefined {
  if (encoding === "br") return createBrotliDecompress({ finishFlush: constants.BROTLI_OPERATION_FLUSH });
  if (/^(x-gzip|gzip|deflate)$/.test(encoding)) return createUnzip({ finishFlush: constants.Z_SYNC_FLUSH });
  return undefined;
}

/** It is expanded only as fast as it is read, so a reader's limit also bounds a small body that expands without end. */
export function bodyOf(response: IncomingMessage): Readable {
  const decompressor = decompressorFor(response.headers["content-encoding"]?.toLowerCase() ?? "");
  return decompressor ? pipeline(response, decompressor, () => {}) : response;
}
