import { Duplex } from "node:stream";
import { type Frame, KIND, type Kind, MAX_PAYLOAD_BYTES, NOTHING } from "./frames.ts";

/** What may be on its way before the reader has asked for it. So a reader that stalls holds up no other. */
const WINDOW_BYTES = 256 * 1024;
const CREDIT_BYTES = WINDOW_BYTES / 4;

type Send = (kind: Kind, payload?: Buffer, onSent?: () => void) => void;

/** One connection inside a multiplexer. Like a socket, each direction ends by itself. */
export class Channel extends Duplex {
  readonly #send: Send;
  #credit = WINDOW_BYTES;
  #owed = 0;
  #blocked: (() => void) | undefined;
  #gotEnd = false;
  #isReset = false;

  constructor(send: Send) {
    super();
    this.#send = send;
  }

  /** It throws if the other side breaks the rules. */
  receive({ kind, payload }: Frame): void {
    if (kind === KIND.data) {
      this.#owed += payload.length;
      if (this.#gotEnd || this.#owed > WINDOW_BYTES) throw new Error("Data came without credit.");
      if (payload.length > 0) this.push(payload);
    } else if (kind === KIND.credit) {
      this.#credit = Math.min(WINDOW_BYTES, this.#credit + CREDIT_BYTES);
      this.#unblock();
    } else if (kind === KIND.end) {
      this.#gotEnd = true;
      this.push(null);
    } else if (kind === KIND.accept) {
      this.emit("accepted");
    } else {
      this.reset();
    }
  }

  /** The other side is gone. What it sent in full can still be read. */
  reset(): void {
    this.#isReset = true;
    this.#unblock();
    if (this.#gotEnd && !this.readableEnded) this.once("end", () => this.destroy());
    else this.destroy();
  }

  override _read(): void {
    for (; this.#owed >= CREDIT_BYTES; this.#owed -= CREDIT_BYTES) this.#send(KIND.credit);
  }

  override _writev(chunks: { chunk: Buffer }[], done: () => void): void {
    this.#transmit(
      chunks.length === 1 ? (chunks[0]?.chunk ?? NOTHING) : Buffer.concat(chunks.map(({ chunk }) => chunk)),
      done,
    );
  }

  override _final(done: () => void): void {
    this.#send(KIND.end);
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    if (!this.#isReset) this.#send(KIND.reset);
    this.#isReset = true;
    done(error);
  }

  #transmit(bytes: Buffer, done: () => void): void {
    if (bytes.length === 0 || this.#isReset) {
      done();
    } else if (this.#credit === 0) {
      this.#blocked = () => this.#transmit(bytes, done);
    } else {
      const size = Math.min(bytes.length, this.#credit, MAX_PAYLOAD_BYTES);
      this.#credit -= size;
      this.#send(KIND.data, bytes.subarray(0, size), () => this.#transmit(bytes.subarray(size), done));
    }
  }

  #unblock(): void {
    const blocked = this.#blocked;
    this.#blocked = undefined;
    blocked?.();
  }
}
