import { once } from "node:events";
import { request } from "node:http";
import type { Socket } from "node:net";
import { PassThrough, type Readable, type Writable } from "node:stream";
import { text } from "node:stream/consumers";
import type Dockerode from "dockerode";
import { messageOf } from "../../../src/errors.ts";
import { hasCode } from "../../state/files.ts";
import { displayEndpoint, type Endpoint, endpointsFor, type Flavour } from "./endpoint.ts";

const VERSION_MS = 10_000;
const FRAME_HEADER_BYTES = 8;
const STDERR = 2;

const START_ADVICE: Record<Flavour, string> = {
  docker: "Install Docker and start it, or set DOCKER_HOST.",
  podman: "Install Podman and run `systemctl --user enable --now podman.socket`, or set CONTAINER_HOST.",
};

export interface Client {
  flavour: Flavour;
  endpoint: Endpoint;
  docker: Dockerode;
}

export function statusOf(error: unknown): number | undefined {
  return (error as { statusCode?: number } | null)?.statusCode;
}

/** The engine's own words, without dockerode's guess at what the status means. */
export function engineMessage(error: unknown): string {
  return messageOf(error)
    .replace(/^\(HTTP code \d+\).*? - /, "")
    .trim();
}

export function whyUnreachable(flavour: Flavour, endpoint: Endpoint, error: unknown): string {
  const where = displayEndpoint(endpoint);
  if (hasCode(error, "EACCES"))
    return `This user may not use ${where}. Add it to the socket's group (\`usermod -aG ${flavour} <user>\`), and restart the daemon.`;
  return `Nothing answers at ${where} (${(error as NodeJS.ErrnoException).code ?? engineMessage(error)}). ${START_ADVICE[flavour]}`;
}

/** Throws with what to do if this engine is not there. */
export async function connect(flavour: Flavour): Promise<Client> {
  let problem: string | undefined;
  for (const endpoint of endpointsFor(flavour)) {
    // Loaded on demand, so that a host with no container engine does not hold it in memory.
    const { default: Docker } = await import("dockerode");
    const options = { host: undefined, port: undefined, protocol: "http", ...endpoint } as const;
    const docker = new Docker(options);
    try {
      const { Components = [] } = await new Docker({ ...options, timeout: VERSION_MS }).version();
      const isPodman = Components.some(({ Name }) => /podman/i.test(Name));
      if (isPodman === (flavour === "podman")) return { flavour, endpoint, docker };
    } catch (error) {
      problem ??= whyUnreachable(flavour, endpoint, error);
    }
  }
  throw new Error(problem ?? `It was not found. ${START_ADVICE[flavour]}`);
}

/** Takes over the connection of an attach or an exec. dockerode's own version leaks its request into the input. */
export function hijack({ endpoint }: Client, path: string, body?: object): Promise<Socket> {
  const payload = body ? JSON.stringify(body) : "";
  const headers = {
    connection: "Upgrade",
    upgrade: "tcp",
    "content-type": "application/json",
    "content-length": Buffer.byteLength(payload),
  };
  return new Promise((resolve, reject) => {
    request({ ...endpoint, method: "POST", path, headers, agent: false })
      .on("upgrade", (_response, socket, head) => {
        socket.on("error", () => {}).unshift(head);
        resolve(socket);
      })
      .on("response", (response) => void text(response).then((said) => reject(new Error(said)), reject))
      .on("error", reject)
      .end(payload);
  });
}

/** Splits an engine's framed output, as fast as it is taken. It ends both outputs, also when the source breaks. */
export async function splitOutput(source: Readable, stdout: Writable, stderr: Writable): Promise<void> {
  let header: Buffer = Buffer.alloc(0);
  let remaining = 0;
  let target = stdout;
  try {
    for await (let chunk of source as AsyncIterable<Buffer>) {
      while (chunk.length > 0) {
        const piece = chunk.subarray(0, remaining || FRAME_HEADER_BYTES - header.length);
        chunk = chunk.subarray(piece.length);
        if (remaining > 0) {
          remaining -= piece.length;
          if (!target.write(piece) && !target.destroyed) await drainedOrClosed(target);
          continue;
        }
        header = Buffer.concat([header, piece]);
        if (header.length < FRAME_HEADER_BYTES) continue;
        target = header[0] === STDERR ? stderr : stdout;
        remaining = header.readUInt32BE(4);
        header = Buffer.alloc(0);
      }
    }
  } catch {
    // The container's end is reported by the engine.
  }
  stdout.end();
  stderr.end();
}

async function drainedOrClosed(target: Writable): Promise<void> {
  const settled = new AbortController();
  const { signal } = settled;
  await Promise.race([once(target, "drain", { signal }), once(target, "close", { signal })]).finally(() =>
    settled.abort(),
  );
}

export function outputsOf(source: Readable): { stdout: Readable; stderr: Readable; done: Promise<void> } {
  const [stdout, stderr] = [new PassThrough(), new PassThrough()];
  return { stdout, stderr, done: splitOutput(source, stdout, stderr) };
}
