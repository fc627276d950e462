// The relay shares a runner's network, which has only loopback. It carries connections to and from the daemon
// as HTTP/2 streams on its standard input and output, the one channel that every engine has on every system.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer as createHttp2Server, type ServerHttp2Stream } from "node:http2";
import { createServer, type Socket } from "node:net";
import { constants } from "node:os";
import { Duplex } from "node:stream";
import { json } from "node:stream/consumers";
import { runCommand } from "../engines/command.ts";
import { dialLoopback } from "../net/dial.ts";
import { splice } from "../net/splice.ts";
import {
  MAX_GATEWAY_CONNECTIONS,
  RELAY_PATHS,
  RELAY_VARIABLE,
  type RelaySettings,
  SESSION_WINDOW_BYTES,
  STREAM_WINDOW_BYTES,
} from "./contract.ts";

const { gatewayPort, runner } = JSON.parse(process.env[RELAY_VARIABLE] ?? "") as RelaySettings;
if (runner?.becomes) {
  process.setgroups?.([]);
  process.setgid?.(runner.becomes);
  process.setuid?.(runner.becomes);
}

const waitingSockets: Socket[] = [];
const waitingStreams: ServerHttp2Stream[] = [];

function open(stream: ServerHttp2Stream, socket: Socket): void {
  if (!stream.destroyed) stream.respond({ ":status": 200 });
  splice(stream, socket);
}

function pairUp(): void {
  while (waitingSockets.length > 0 && waitingStreams.length > 0)
    open(waitingStreams.shift() as ServerHttp2Stream, waitingSockets.shift() as Socket);
}

async function serve(stream: ServerHttp2Stream, path: unknown, port: number): Promise<void> {
  if (path === RELAY_PATHS.accept) {
    waitingStreams.push(stream);
    pairUp();
  } else if (path === RELAY_PATHS.dial) {
    open(stream, await dialLoopback(port));
  } else if (runner) {
    const command = (await json(stream.iterator({ destroyOnReturn: false }))) as string[];
    const result = await runCommand(command, { env: runner.env, cwd: runner.cwd });
    stream.respond({ ":status": 200 });
    stream.end(JSON.stringify(result));
  }
}

function startRunner({ command: [program = "", ...args], env, cwd }: NonNullable<typeof runner>): void {
  // Standard output is the tunnel, so both of the runner's outputs go to standard error.
  spawn(program, args, { env, cwd, stdio: ["ignore", 2, 2] })
    .on("exit", (code, signal) => process.exit(code ?? 128 + constants.signals[signal ?? "SIGKILL"]))
    .on("error", ({ code }: NodeJS.ErrnoException) => {
      console.error(`Could not run "${program}" (${code}).`);
      process.exit(127);
    });
}

const gateway = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
  waitingSockets.push(socket.on("error", () => {}));
  pairUp();
});
gateway.maxConnections = MAX_GATEWAY_CONNECTIONS;
await once(gateway.listen(gatewayPort, "127.0.0.1"), "listening");

if (runner) {
  // The runner gets the signal too, and the relay ends when it does.
  process.on("SIGTERM", () => {});
  startRunner(runner);
}

createHttp2Server({ settings: { initialWindowSize: STREAM_WINDOW_BYTES }, maxSessionMemory: 128 })
  .on("session", (session) => {
    session.setLocalWindowSize(SESSION_WINDOW_BYTES);
    session.once("close", () => {
      if (runner || process.pid !== 1) process.exit(1);
      // This container holds the runner's network, where a later daemon starts a relay of its own.
      gateway.close();
      setInterval(() => {}, 2 ** 30);
    });
  })
  .on("stream", (stream, headers) => {
    stream.on("error", () => {});
    serve(stream, headers[":path"], Number(headers.port)).catch(() => stream.close());
  })
  .emit("connection", Duplex.from({ readable: process.stdin, writable: process.stdout }));
