import { once } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import { pipeline } from "node:stream/promises";
import { errorFromResponse, RockpoolError } from "../../src/errors.ts";
import { StreamWatch } from "../../src/openai/stream-watch.ts";
import { SILENCE_MS } from "../../src/protocol/heartbeat.ts";
import { truncate } from "../../src/text/characters.ts";
import { serverEvent } from "../../src/text/sse.ts";
import { backoffMs, delay } from "../../src/time.ts";
import { interruption } from "../../src/turns/outcomes.ts";
import { clientLeft } from "../net/loopback.ts";
import { agentFor } from "../net/proxy.ts";
import { errorBody, request, unreachable } from "../net/request.ts";
import { hasCode } from "../state/files.ts";
import type { TurnRun } from "../turns/turn-run.ts";

const CONNECT_ATTEMPTS = 8;
/** A call that is not streamed sends nothing until the model has finished. */
const FIRST_BYTE_MS = 10 * 60 * 1000;

interface ModelCall {
  url: string;
  headers: Record<string, string>;
  body: Uint8Array;
  turn: TurnRun | undefined;
}

/** Tries again only when the call certainly did not arrive. */
async function send({ url, headers, body }: ModelCall, signal: AbortSignal): Promise<IncomingMessage> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await request(url, { method: "POST", headers, body, signal, agent: agentFor(url) });
    } catch (error) {
      if (!hasCode(error, "ECONNREFUSED", "EAI_AGAIN", "ENETUNREACH"))
        throw interruption("its model call was cut");
      if (attempt === CONNECT_ATTEMPTS) throw unreachable(url, error);
      await delay(backoffMs(attempt, 100, 3_000), signal);
    }
  }
}

/** Passes the stream on as it comes. Gives the reason if it did not arrive whole. */
async function relayStream(
  source: IncomingMessage,
  response: ServerResponse,
  signal: AbortSignal,
): Promise<RockpoolError | undefined> {
  const watch = new StreamWatch();
  const decoder = new TextDecoder();
  // The Worker sends a comment every few seconds, so silence means that the connection is dead.
  const silence = setTimeout(() => source.destroy(), SILENCE_MS);
  response.writeHead(200, { "content-type": "text/event-stream" });
  try {
    for await (const chunk of source) {
      silence.refresh();
      watch.feed(decoder.decode(chunk, { stream: true }));
      if (!response.write(chunk)) await once(response, "drain", { signal });
    }
  } catch {
    // The watch knows whether anything was lost.
  }
  clearTimeout(silence);
  if (watch.error)
    return new RockpoolError(
      "provider_error",
      `The model provider failed during its reply: ${truncate(watch.error, 1_000)}`,
    );
  return watch.isComplete ? undefined : interruption("its model's stream was cut");
}

/** Sends a runner's call to the Worker and its answer back, and tells the turn how it went. */
export async function forwardModelCall(call: ModelCall, response: ServerResponse): Promise<void> {
  const { turn } = call;
  // A runner that tried again could repeat what the caller has already read.
  if (turn?.modelFailure?.code === "turn_interrupted") throw turn.modelFailure;
  const left = clientLeft(response);
  const abandon = new AbortController();
  const abort = (): void => abandon.abort();
  const note = (failure: RockpoolError | undefined): void => {
    if (turn && !left.aborted && turn.modelFailure?.code !== "turn_interrupted") turn.modelFailure = failure;
  };
  left.addEventListener("abort", abort);
  turn?.signal.addEventListener("abort", abort);
  const firstByte = setTimeout(abort, FIRST_BYTE_MS);

  try {
    const answer = await send(call, abandon.signal).finally(() => clearTimeout(firstByte));
    if (answer.statusCode !== 200) throw errorFromResponse(answer.statusCode ?? 0, await errorBody(answer));
    note(undefined);
    if (!answer.headers["content-type"]?.includes("event-stream")) {
      return await pipeline(answer, response.writeHead(200, { "content-type": "application/json" }));
    }
    const failure = await relayStream(answer, response, abandon.signal);
    if (failure) note(failure);
    response.end(failure && `\n\n${serverEvent({ error: failure.detail })}`);
  } catch (error) {
    if (error instanceof RockpoolError) note(error);
    throw error;
  } finally {
    turn?.signal.removeEventListener("abort", abort);
  }
}
