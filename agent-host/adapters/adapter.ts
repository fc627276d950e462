import type { IncomingMessage } from "node:http";
import { errorFromResponse, RockpoolError } from "../../src/errors.ts";
import { errorMessageOf, parseCompletion } from "../../src/openai/stream-watch.ts";
import { type AgentSpec, GATEWAY_HEADERS } from "../../src/protocol/frames.ts";
import { truncate } from "../../src/text/characters.ts";
import type { Outcome } from "../../src/turns/events.ts";
import { errorBody } from "../net/request.ts";
import type { Instance } from "../runners/instance.ts";
import { requestRunner } from "../runners/request.ts";
import type { TurnRun } from "../turns/turn-run.ts";

/** Talks to one kind of runner. It throws a `RockpoolError` for a refusal, and any other for a reply that broke off. */
export type Adapter = (run: TurnRun, instance: Instance) => Promise<Outcome>;
export type AdapterFor = (spec: AgentSpec) => Adapter;

/** Gives only a successful response. */
export async function postToRunner(
  run: TurnRun,
  instance: Instance,
  path: string,
  body: object,
): Promise<IncomingMessage> {
  const response = await requestRunner(instance.container, path, {
    method: "POST",
    headers: {
      "content-type": "application/json",
      [GATEWAY_HEADERS.turn]: run.start.turn,
      ...instance.headers,
    },
    body: JSON.stringify(body),
    signal: run.signal,
  });
  const { statusCode = 0 } = response;
  if (statusCode >= 200 && statusCode < 300) return response;
  const text = await errorBody(response);
  const passedOn = errorFromResponse(statusCode, text);
  if (passedOn.code === "context_length_exceeded") throw passedOn;
  const said = truncate(errorMessageOf(parseCompletion(text)) ?? text.trim(), 1_000);
  throw new RockpoolError(
    "runner_failed",
    `The runner answered HTTP ${statusCode} at ${path}${said ? `: ${said}` : "."}${instance.logTail()}`,
  );
}
