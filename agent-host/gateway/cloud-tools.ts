import type { IncomingMessage } from "node:http";
import { messageOf, RockpoolError } from "../../src/errors.ts";
import { GATEWAY_HEADERS, writeCallHeader } from "../../src/gateway/headers.ts";
import { parseObject } from "../../src/gateway/json.ts";
import { randomText } from "../../src/ids.ts";
import { LIMITS } from "../../src/limits.ts";
import { SILENCE_MS } from "../../src/protocol/heartbeat.ts";
import { readAtMost } from "../../src/text/bytes.ts";
import { readServerEvents } from "../../src/text/sse.ts";
import { backoffMs, delay } from "../../src/time.ts";
import { Attachment } from "../../src/turns/events.ts";
import { errorBody } from "../net/request.ts";
import type { TurnRun } from "../turns/turn-run.ts";
import { type Cloud, refusalIn, textOf } from "./cloud.ts";

/** In a row, and each soon after it began. Together they outlast a deploy. */
const ATTEMPTS = 16;

export interface Asker {
  agent: string;
  turns: TurnRun[];
  left: AbortSignal;
}

export interface McpAnswer {
  status: number;
  /** JSON, or empty for a notification. */
  body: string;
}

async function* bytesOf(texts: AsyncIterable<string>): AsyncGenerator<Uint8Array> {
  for await (const text of texts) yield Buffer.from(text);
}

/** A stream's one answer. It throws if the stream ends without it. */
async function answerIn(response: IncomingMessage): Promise<string> {
  for await (const { data } of readServerEvents(bytesOf(textOf(response, SILENCE_MS)))) {
    const message = parseObject(data);
    if (message && ("result" in message || "error" in message)) return data;
  }
  throw new Error("its answer was cut");
}

/** The control plane's platform tools and files. Each request has an id, so it is sent again until it is answered. */
export class CloudTools {
  readonly #cloud: Cloud;

  constructor(cloud: Cloud) {
    this.#cloud = cloud;
  }

  mcp(asker: Asker, body: string, headers: Record<string, string>): Promise<McpAnswer> {
    const accept = "application/json, text/event-stream";
    return this.#exchange(
      asker,
      "mcp",
      { method: "POST", headers: { ...headers, accept }, body },
      async (response) => {
        const status = response.statusCode ?? 0;
        if (response.headers["content-type"]?.includes("event-stream"))
          return { status, body: await answerIn(response) };
        const text = Buffer.from((await readAtMost(response, LIMITS.apiBodyBytes)).bytes).toString();
        return { status, body: text };
      },
    );
  }

  upload(asker: Asker, name: string, body: Uint8Array): Promise<Attachment> {
    const path = `attachments?${new URLSearchParams({ name })}`;
    return this.#exchange(asker, path, { method: "POST", headers: {}, body }, async (response) => {
      if (response.statusCode !== 200) throw await refusalIn(response);
      return Attachment.parse(JSON.parse(await errorBody(response)).attachment);
    });
  }

  download(run: TurnRun, id: string): Promise<Uint8Array> {
    const asker = { agent: run.start.agent, turns: [run], left: run.signal };
    return this.#exchange(
      asker,
      `attachments/${encodeURIComponent(id)}`,
      { method: "GET", headers: {} },
      async (response) => {
        if (response.statusCode !== 200) throw await refusalIn(response);
        return (await readAtMost(response, LIMITS.attachmentBytes)).bytes;
      },
    );
  }

  async #exchange<T>(
    { agent, turns, left }: Asker,
    path: string,
    outgoing: { method: string; headers: Record<string, string>; body?: string | Uint8Array },
    read: (response: IncomingMessage) => Promise<T>,
  ): Promise<T> {
    const caller = { agent, turns: turns.map(({ start }) => start.turn), repeats: 0 };
    const headers = {
      ...outgoing.headers,
      [GATEWAY_HEADERS.call]: writeCallHeader({ caller, tried: [] }),
      [GATEWAY_HEADERS.callId]: randomText(20),
    };
    for (let failures = 1; ; failures++) {
      const began = Date.now();
      try {
        const response = await this.#cloud.send(path, { ...outgoing, headers, signal: left });
        const { statusCode = 0 } = response;
        if (statusCode >= 500 || [401, 404, 409, 413].includes(statusCode)) throw await refusalIn(response);
        return await read(response);
      } catch (error) {
        if (error instanceof RockpoolError && error.code !== "unavailable") throw error;
        if (Date.now() - began > SILENCE_MS) failures = 1;
        if (left.aborted || failures === ATTEMPTS)
          throw new RockpoolError(
            "unavailable",
            `The control plane did not answer (${messageOf(error)}). The call may have run.`,
          );
        await delay(backoffMs(failures, 100, 3_000), left);
      }
    }
  }
}
