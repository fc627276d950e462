import { RockpoolError } from "../errors.ts";
import { readAtMost } from "../text/bytes.ts";
import { chunksOf } from "../text/lines.ts";
import { type JsonObject, parseObject, textOf } from "./json.ts";
import { errorIn, wordsOf } from "./meter.ts";
import { Redactor } from "./redact.ts";

const ERROR_BODY_BYTES = 64 * 1024;
const LONGEST_REST_SECONDS = 3_600;
const TOO_LONG =
  /context[ _](length|window|size)|prompt is too long|too many tokens|exceeds the maximum number of tokens/i;
/** Gemini and xAI refuse a key with a 400. */
const BAD_KEY = /API key not valid|API_KEY_INVALID|(incorrect|invalid|pass a valid) API key/i;

/** What an error inside a 200 would have been as a status. */
const STATUS_OF_TYPE: Record<string, number> = {
  invalid_request_error: 400,
  authentication_error: 401,
  permission_error: 403,
  not_found_error: 404,
  rate_limit_error: 429,
};

/** Why a call to a provider gave no reply, or not all of one. */
export class CallFailure extends RockpoolError {
  readonly reason: string;
  /** Another model may do better, and this one should rest. */
  readonly isPassing: boolean;

  constructor(error: RockpoolError, reason: string, isPassing = false) {
    super(error.code, error.message, error);
    this.reason = reason;
    this.isPassing = isPassing;
  }
}

export function passingFailure(reason: string, message: string): CallFailure {
  return new CallFailure(new RockpoolError("provider_error", message), reason, true);
}

function retryAfterOf(headers: Headers | undefined): number | undefined {
  const milliseconds = Number.parseFloat(headers?.get("retry-after-ms") ?? "");
  const given = headers?.get("retry-after")?.trim() ?? "";
  const seconds = /^[\d.]+$/.test(given) ? Number(given) : (Date.parse(given) - Date.now()) / 1000;
  const asked = Number.isNaN(milliseconds) ? seconds : milliseconds / 1000;
  return Number.isNaN(asked) ? undefined : Math.min(LONGEST_REST_SECONDS, Math.max(0, Math.ceil(asked)));
}

function errorFor(status: number, words: string, body: string, headers?: Headers): RockpoolError {
  // Providers quote part of a refused key, so their words are left out.
  if (status === 401 || status === 403 || (status === 400 && BAD_KEY.test(body))) {
    const message = `This key was refused by the model provider (HTTP ${status}). Check it on the Models page.`;
    return new RockpoolError("provider_key_refused", message);
  }
  if (status < 400) {
    return new RockpoolError(
      "provider_error",
      "The model provider redirected the call, and a key never follows a redirect. Set the base URL to the final address.",
    );
  }
  const said = `The model provider answered HTTP ${status}${words && `: ${words.trimEnd()}`}`.replace(
    /(?<![.!?\u2026])$/,
    ".",
  );
  const wait = { retryAfterSeconds: retryAfterOf(headers) };
  if (status === 429)
    return new RockpoolError("provider_rate_limited", `${said} Wait, then try again.`, wait);
  if (status === 408 || status >= 500)
    return new RockpoolError("provider_error", `${said} Try again later.`, wait);
  if (TOO_LONG.test(body))
    return new RockpoolError(
      "context_length_exceeded",
      `${said} Send less, or choose a model with a larger window.`,
    );
  if (status === 402) return new RockpoolError("provider_error", `${said} Add credit at the provider.`);
  if (status === 404 || status === 405)
    return new RockpoolError("provider_error", `${said} Check the base URL and the model's name.`);
  return new RockpoolError("provider_rejected", `${said} Check the request and the model's name.`);
}

function failureFor(status: number, words: string, body: string, headers?: Headers): CallFailure {
  const isPassing = status === 408 || status === 429 || status >= 500;
  return new CallFailure(errorFor(status, words, body, headers), `http_${status}`, isPassing);
}

/** Reads a response that is not a success. Neither the failure nor `body` holds the key. */
export async function readRefusal(
  response: Response,
  key: string | null,
): Promise<{ failure: CallFailure; body: string }> {
  const read = await readAtMost(chunksOf(response.body), ERROR_BODY_BYTES).catch(() => undefined);
  const redactor = new Redactor(key);
  const body = redactor.whole(new TextDecoder().decode(read?.bytes));
  // Gemini wraps its error in a list.
  const parsed = parseObject(body.replace(/^\s*\[(.*)\]\s*$/s, "$1"));
  const words = parsed ? redactor.whole(wordsOf(errorIn(parsed) ?? parsed)) : "";
  return { failure: failureFor(response.status, words, body, response.headers), body };
}

/** For an error that came with a 200, before any of the reply. */
export function failureIn(error: JsonObject): CallFailure {
  const given = Number(error.code ?? error.status);
  const status = given >= 400 && given <= 599 ? given : (STATUS_OF_TYPE[textOf(error.type)] ?? 502);
  return failureFor(status, wordsOf(error), JSON.stringify(error));
}

export function failedMidReply(error: JsonObject): CallFailure {
  const message = `The model provider failed during its reply: ${wordsOf(error)}`;
  return new CallFailure(new RockpoolError("provider_error", message), "error_event");
}
