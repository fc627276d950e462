import type { Duplex, Readable, Writable } from "node:stream";
import { Channel } from "./channel.ts";
import { encodeFrame, type Frame, FrameReader, KIND, type Kind, NOTHING } from "./frames.ts";

/** Each channel has one data frame unsent at most, so this many means a peer that asks and does not read. */
const MAX_UNSENT_FRAMES = 50_000;
const ID_SPACE = 2 ** 32;

interface Options {
  /** The two sides differ in this, so that the channels which they open cannot clash. */
  firstChannel: 1 | 2;
  maxIncoming: number;
  /** Gives what takes the channel, or rejects to refuse it. */
  onOpen(target: string): Promise<(channel: Duplex) => void>;
}

/**
 * Many connections over one pair of streams. Node's HTTP/2 cannot do this job: it deadlocks when both sides
 * write at once, and ends a session whose client drops a thousand streams.
 */
export class Multiplexer {
  /** True once the other side has spoken, and false if it ended first. */
  readonly opened: Promise<boolean>;
  readonly closed: Promise<void>;
  readonly #readable: Readable;
  readonly #writable: Writable;
  readonly #options: Options;
  readonly #channels = new Map<number, Channel>();
  #settleOpened: (isOpen: boolean) => void = () => {};
  #settleClosed: () => void = () => {};
  #nextChannel: number;
  #incoming = 0;
  #unsent = 0;
  #isClosed = false;

  constructor(readable: Readable, writable: Writable, options: Options) {
    this.#readable = readable;
    this.#writable = writable;
    this.#options = options;
    this.#nextChannel = options.firstChannel;
    this.opened = new Promise((resolve) => {
      this.#settleOpened = resolve;
    });
    this.closed = new Promise((resolve) => {
      this.#settleClosed = resolve;
    });
    const reader = new FrameReader();
    const close = (): void => this.close();
    writable.on("error", close);
    readable.on("error", close).on("end", close).on("close", close);
    readable.on("data", (chunk: Buffer) => {
      try {
        for (const frame of reader.read(chunk)) if (!this.#isClosed) this.#receive(frame);
      } catch {
        close();
      }
    });
  }

  greet(): void {
    this.#send(0, KIND.hello);
  }

  open(target: string): Promise<Duplex> {
    return new Promise((resolve, reject) => {
      const refuse = (): void => reject(new Error("it refused the connection"));
      if (this.#isClosed) return refuse();
      const id = this.#nextChannel;
      this.#nextChannel = (id + 2) % ID_SPACE;
      const channel = this.#add(id);
      channel.once("accepted", () => resolve(channel)).once("close", refuse);
      this.#send(id, KIND.open, Buffer.from(target));
    });
  }

  close(): void {
    this.#isClosed = true;
    this.#readable.destroy();
    this.#writable.destroy();
    for (const channel of this.#channels.values()) channel.reset();
    this.#settleOpened(false);
    this.#settleClosed();
  }

  #add(id: number): Channel {
    const channel = new Channel((kind, payload, onSent) => this.#send(id, kind, payload, onSent));
    this.#channels.set(id, channel);
    return channel.on("error", () => {}).once("close", () => this.#channels.delete(id));
  }

  #receive(frame: Frame): void {
    if (frame.kind === KIND.hello) this.#settleOpened(true);
    else if (frame.kind === KIND.open) this.#answerOpen(frame);
    else this.#channels.get(frame.channel)?.receive(frame);
  }

  #answerOpen({ channel: id, payload }: Frame): void {
    const { firstChannel, maxIncoming, onOpen } = this.#options;
    if (this.#channels.has(id) || id % 2 === firstChannel % 2) throw new Error("That channel is not free.");
    if (this.#incoming >= maxIncoming) {
      this.#send(id, KIND.reset);
      return;
    }
    this.#incoming++;
    const channel = this.#add(id).once("close", () => this.#incoming--);
    onOpen(payload.toString()).then(
      (take) => {
        this.#send(id, KIND.accept);
        take(channel);
      },
      () => channel.destroy(),
    );
  }

  #send(channel: number, kind: Kind, payload = NOTHING, onSent?: () => void): void {
    if (this.#unsent > MAX_UNSENT_FRAMES && !this.#isClosed) this.close();
    if (this.#isClosed) return void setImmediate(() => onSent?.());
    this.#unsent++;
    this.#writable.write(encodeFrame({ kind, channel, payload }), () => {
      this.#unsent--;
      onSent?.();
    });
  }
}
