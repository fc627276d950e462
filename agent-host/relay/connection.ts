import type { Http2Stream } from "node:http2";
import { Duplex } from "node:stream";

/**
 * An HTTP/2 stream that is safe to use as a socket. Node's HTTP server writes batches of strings that end in an
 * empty one, and Node 20 then sends freed memory in their place. Here each write is one buffer, and never empty.
 */
export function asConnection(stream: Http2Stream): Duplex {
  const connection = new Duplex({
    read: () => void stream.resume(),
    writev(chunks, done) {
      const bytes = chunks.length === 1 ? chunks[0]?.chunk : Buffer.concat(chunks.map(({ chunk }) => chunk));
      if (bytes.length === 0 || !stream.writable) done();
      else stream.write(bytes, () => done());
    },
    final: (done) => (stream.writable ? stream.end(() => done()) : done()),
    destroy(error, done) {
      stream.destroy();
      done(error);
    },
  });
  stream
    .on("data", (chunk) => connection.push(chunk) || stream.pause())
    .once("end", () => connection.push(null))
    .once("close", () => {
      if (stream.readableEnded && !connection.readableEnded)
        connection.once("end", () => connection.destroy());
      else connection.destroy();
    });
  return connection;
}
