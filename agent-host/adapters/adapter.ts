import type { IncomingMessage } from "node:http";
import { stripVTControlCharacters } from "node:util";
import { errorFromResponse, RockpoolError } from "../../src/errors.ts";
import { GATEWAY_HEADERS } from "../../src/gateway/headers.ts";
import { LIMITS } from "../../src/limits.ts";
import { errorMessageOf, parseCompletion } from "../../src/openai/completion.ts";
import type { AgentSpec } from "../../src/protocol/frames.ts";
import { readAtMost } from "../../src/text/bytes.ts";
import { truncate } from "../../src/text/characters.ts";
import type { Outcome } from "../../src/turns/events.ts";
import { replyTooLarge } from "../../src/turns/outcomes.ts";
import { errorBody } from "../net/request.ts";
import { fillTemplate, templateValues } from "../runners/describe.ts";
import type { Instance } from "../runners/instance.ts";
import { requestRunner } from "../runners/request.ts";
import type { TurnRun } from "../turns/turn-run.ts";

const QUOTED_UNITS = 1_000;

/** Talks to one kind of runner. It throws a `RockpoolError` for a refusal, and any other for a reply that broke off. */
export type Adapter = (run: TurnRun, instance: Instance) => Promise<Outcome>;
export type AdapterFor = (spec: AgentSpec) => Adapter;

/** What a runner said, fit to show to a caller. */
export function quote(instance: Instance, said: string, kept: "start" | "end" = "start"): string {
  const text = stripVTControlCharacters(said).replaceAll(instance.token, "[token]").trim();
  return kept === "start" ? truncate(text, QUOTED_UNITS) : text.slice(-QUOTED_UNITS);
}

/** A backend's text, filled in as its files are, and with `more`. What is filled in is never read again. */
export function fillFor(instance: Instance, template: string, more: Record<string, string> = {}): string {
  const { spec, container, token } = instance;
  return fillTemplate(template, { ...templateValues(spec, container.place, token), ...more });
}

/** An answer with a status other than 2xx. */
export class RunnerRefusal extends RockpoolError {
  readonly runnerStatus: number;

  constructor(runnerStatus: number, message: string) {
    super("runner_failed", message);
    this.runnerStatus = runnerStatus;
  }
}

/** Gives only a successful response. */
export async function postToRunner(
  run: Pick<TurnRun, "start" | "signal">,
  instance: Instance,
  path: string,
  body: object,
  headers: Record<string, string> = {},
): Promise<IncomingMessage> {
  const response = await requestRunner(instance.container, path, {
    method: "POST",
    headers: {
      "content-type": "application/json",
      [GATEWAY_HEADERS.turn]: run.start.turn,
      ...instance.headers,
      ...headers,
    },
    body: JSON.stringify(body),
    signal: run.signal,
  });
  const { statusCode = 0 } = response;
  if (statusCode >= 200 && statusCode < 300) return response;
  const text = await errorBody(response);
  const passedOn = errorFromResponse(statusCode, text);
  if (passedOn.code === "context_length_exceeded") throw passedOn;
  const said = quote(instance, errorMessageOf(parseCompletion(text)) ?? text);
  throw new RunnerRefusal(
    statusCode,
    `The runner answered HTTP ${statusCode} at ${path}${said ? `: ${said}` : "."}${instance.logTail()}`,
  );
}

export async function readWhole(response: IncomingMessage): Promise<string> {
  const { bytes, isWhole } = await readAtMost(response, LIMITS.replyBytes);
  if (!isWhole) throw replyTooLarge();
  return new TextDecoder().decode(bytes);
}

/** Undefined unless `json` is an object in which that field is text. */
export function textField(json: string, field: string): string | undefined {
  try {
    const value: unknown = JSON.parse(json)[field];
    return typeof value === "string" ? value : undefined;
  } catch {
    return undefined;
  }
}
