import { type ClientHttp2Session, connect } from "node:http2";
import { Duplex, type Readable, type Writable } from "node:stream";
import { readAtMost } from "../../src/text/bytes.ts";
import type { CommandResult } from "../engines/command.ts";
import { asConnection } from "./connection.ts";
import {
  MAX_GATEWAY_CONNECTIONS,
  RELAY_PATHS,
  SESSION_WINDOW_BYTES,
  STREAM_WINDOW_BYTES,
} from "./contract.ts";

const WAITING_ACCEPTS = 4;
const RESULT_BYTES = 64 * 1024 * 1024;

/** The daemon's end of a relay. In a sandbox the runner can tamper with the other end, so nothing in it is trusted. */
export class Tunnel {
  /** True once the relay listens for the runner, and false if it ended first. */
  readonly opened: Promise<boolean>;
  readonly closed: Promise<void>;
  readonly #session: ClientHttp2Session;
  readonly #channel: Duplex;
  readonly #onConnection: (connection: Duplex) => void;
  #waiting = 0;
  #accepted = 0;

  constructor(readable: Readable, writable: Writable, onConnection: (connection: Duplex) => void) {
    const channel = Duplex.from({ readable, writable });
    const session = connect("http://relay", {
      createConnection: () => channel,
      settings: { initialWindowSize: STREAM_WINDOW_BYTES, enablePush: false },
      maxSessionMemory: 128,
    });
    this.#session = session.on("error", () => {});
    this.#onConnection = onConnection;
    this.closed = new Promise((resolve) => channel.on("error", () => {}).once("close", resolve));
    this.#channel = channel;
    readable.once("end", () => this.close());
    session.once("close", () => channel.destroy());
    this.opened = new Promise((resolve) => {
      void this.closed.then(() => resolve(false));
      session.once("remoteSettings", () => {
        session.setLocalWindowSize(SESSION_WINDOW_BYTES);
        this.#offerAccepts();
        resolve(true);
      });
    });
  }

  dial(port: number): Promise<Duplex> {
    return this.#open({ ":path": RELAY_PATHS.dial, port: String(port) });
  }

  async exec(command: string[]): Promise<CommandResult> {
    const stream = await this.#open({ ":path": RELAY_PATHS.exec }, JSON.stringify(command));
    const { bytes } = await readAtMost(stream, RESULT_BYTES);
    const { code, stdout, stderr, isCut } = JSON.parse(Buffer.from(bytes).toString()) as CommandResult;
    return { code: code === null ? null : Number(code), stdout: `${stdout}`, stderr: `${stderr}`, isCut };
  }

  close(): void {
    this.#session.destroy();
    // The session would wait for a last write to a relay that is gone.
    this.#channel.destroy();
  }

  #open(headers: Record<string, string>, body?: string): Promise<Duplex> {
    return new Promise((resolve, reject) => {
      const stream = this.#session.request({ ":method": "POST", ...headers }, { endStream: false });
      stream
        .on("error", () => {})
        .once("response", () => resolve(asConnection(stream)))
        .once("close", () => reject(new Error("it refused the connection")));
      if (body !== undefined) stream.end(body);
    });
  }

  #offerAccepts(): void {
    while (this.#waiting < WAITING_ACCEPTS && this.#waiting + this.#accepted < MAX_GATEWAY_CONNECTIONS) {
      this.#waiting++;
      // One that fails is not offered again: a working relay never refuses it.
      this.#open({ ":path": RELAY_PATHS.accept }).then(
        (stream) => this.#take(stream),
        () => {},
      );
    }
  }

  #take(stream: Duplex): void {
    const recount = (waiting: number, accepted: number): void => {
      this.#waiting += waiting;
      this.#accepted += accepted;
      this.#offerAccepts();
    };
    recount(-1, stream.destroyed ? 0 : 1);
    if (!stream.destroyed) this.#onConnection(stream.once("close", () => recount(0, -1)));
  }
}
