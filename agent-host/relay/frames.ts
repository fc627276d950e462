/** A frame is its kind (1 byte), its channel (4), its payload's length (4), and the payload. */
const HEADER_BYTES = 9;
export const MAX_PAYLOAD_BYTES = 64 * 1024;

export const KIND = { hello: 1, open: 2, accept: 3, data: 4, credit: 5, end: 6, reset: 7 } as const;
export type Kind = (typeof KIND)[keyof typeof KIND];

export const NOTHING: Buffer = Buffer.alloc(0);

export interface Frame {
  kind: number;
  channel: number;
  payload: Buffer;
}

export function encodeFrame({ kind, channel, payload }: Frame): Buffer {
  const bytes = Buffer.allocUnsafe(HEADER_BYTES + payload.length);
  bytes.writeUInt8(kind);
  bytes.writeUInt32BE(channel, 1);
  bytes.writeUInt32BE(payload.length, 5);
  payload.copy(bytes, HEADER_BYTES);
  return bytes;
}

export class FrameReader {
  #rest = NOTHING;

  /** The frames that a chunk completes. It throws at one that is too large. */
  *read(chunk: Buffer): Generator<Frame> {
    let bytes = this.#rest.length > 0 ? Buffer.concat([this.#rest, chunk]) : chunk;
    while (bytes.length >= HEADER_BYTES) {
      const length = bytes.readUInt32BE(5);
      if (length > MAX_PAYLOAD_BYTES) throw new Error("A frame is too large.");
      const end = HEADER_BYTES + length;
      if (bytes.length < end) break;
      yield {
        kind: bytes.readUInt8(),
        channel: bytes.readUInt32BE(1),
        payload: bytes.subarray(HEADER_BYTES, end),
      };
      bytes = bytes.subarray(end);
    }
    this.#rest = bytes;
  }
}
