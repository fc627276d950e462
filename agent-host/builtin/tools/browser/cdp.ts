import { EventEmitter } from "node:events";
import type { Readable, Writable } from "node:stream";
import type { ProtocolMapping } from "devtools-protocol/types/protocol-mapping.js";

type Commands = ProtocolMapping.Commands;
type Events = ProtocolMapping.Events;

/** A page decides how large some messages are, and the agent must outlive any page. */
const MESSAGE_MB = 32;

interface Message {
  id?: number;
  method?: string;
  sessionId?: string;
  params?: unknown;
  result?: unknown;
  error?: { message: string };
}

interface Waiter {
  sessionId: string | undefined;
  resolve(result: unknown): void;
  reject(error: Error): void;
}

/** The DevTools protocol, with the browser itself or with one of its tabs. */
export interface Channel {
  send<Method extends keyof Commands>(
    method: Method,
    ...params: Commands[Method]["paramsType"]
  ): Promise<Commands[Method]["returnType"]>;
  on<Name extends keyof Events>(name: Name, listener: (...params: Events[Name]) => void): void;
}

/** JSON messages that each end in a zero byte, over the pipes of `--remote-debugging-pipe`. */
export class Cdp {
  readonly #output: Writable;
  readonly #waiters = new Map<number, Waiter>();
  readonly #events = new Map<string | undefined, EventEmitter>();
  #lastId = 0;
  #failure: Error | undefined;

  constructor(output: Writable, input: Readable) {
    this.#output = output.on("error", () => {});
    this.#read(input).catch(() => {});
  }

  channel(sessionId?: string): Channel {
    const events = new EventEmitter();
    this.#events.set(sessionId, events);
    return {
      send: (method, ...[params]) => this.#send(method, params, sessionId) as Promise<never>,
      on: (name, listener) => void events.on(name, listener as (...params: unknown[]) => void),
    };
  }

  /** A tab that has gone answers nothing more. */
  endSession(sessionId: string, reason: Error): void {
    this.#events.delete(sessionId);
    for (const [id, waiter] of this.#waiters)
      if (waiter.sessionId === sessionId && this.#waiters.delete(id)) waiter.reject(reason);
  }

  end(reason: Error): void {
    this.#failure ??= reason;
    for (const { reject } of this.#waiters.values()) reject(reason);
    this.#waiters.clear();
  }

  #send(method: string, params: unknown, sessionId: string | undefined): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.#failure) return reject(this.#failure);
      this.#waiters.set(++this.#lastId, { sessionId, resolve, reject });
      this.#output.write(`${JSON.stringify({ id: this.#lastId, method, params, sessionId })}\0`);
    });
  }

  async #read(input: Readable): Promise<void> {
    let pieces: Buffer[] = [];
    let bytes = 0;
    for await (const chunk of input as AsyncIterable<Buffer>) {
      for (let start = 0; start < chunk.length; ) {
        const zero = chunk.indexOf(0, start);
        const piece = chunk.subarray(start, zero < 0 ? undefined : zero);
        const fits = bytes <= MESSAGE_MB * 2 ** 20;
        if (fits) pieces.push(piece);
        bytes += piece.length;
        if (zero < 0) break;
        this.#receive(fits ? JSON.parse(Buffer.concat(pieces).toString()) : tooLarge(pieces));
        [pieces, bytes, start] = [[], 0, zero + 1];
      }
    }
  }

  #receive({ id = 0, method, sessionId, params, result, error }: Message): void {
    if (method) return void this.#events.get(sessionId)?.emit(method, params);
    const waiter = this.#waiters.get(id);
    this.#waiters.delete(id);
    if (error) waiter?.reject(new Error(`The browser could not do that: ${error.message}.`));
    else waiter?.resolve(result);
  }
}

function tooLarge(pieces: Buffer[]): Message {
  const id = Number(/^\{"id":(\d+)/.exec(Buffer.concat(pieces, 32).toString())?.[1]);
  return { id, error: { message: `its answer is over ${MESSAGE_MB} MB` } };
}
