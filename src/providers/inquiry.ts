import { RockpoolError } from "../errors.ts";
import { readRefusal } from "../gateway/failure.ts";
import { Redactor } from "../gateway/redact.ts";
import { readAtMost } from "../text/bytes.ts";
import { chunksOf } from "../text/lines.ts";
import { type Connection, providerEndpoint, providerHeaders, type SendToProvider } from "./connection.ts";

const ANSWER_BYTES = 8 * 1024 * 1024;
/** A good key gets a 401 or 403 if it may not list models, and at some gateways if the model is unknown. */
const NOT_THE_KEY = /missing scopes|model[^"]{0,200} not supported/i;

export interface Answer {
  status: number;
  /** Undefined unless it is a success, in JSON. */
  json: unknown;
  isWebPage: boolean;
  /** Set unless it is a success. */
  refusal?: RockpoolError;
  refusesKey?: boolean;
}

interface Question {
  query?: Record<string, string>;
  body?: string;
  /** Only the status matters, so the body of a success is left unread. */
  skipsBody?: true;
}

/** Asks a provider for a path under its base URL. No answer or error holds the key. */
export type Inquire = (connection: Connection, path: string, question?: Question) => Promise<Answer>;

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

async function answerOf(response: Response, key: string | null, skipsBody: boolean): Promise<Answer> {
  const isWebPage = response.headers.get("content-type")?.includes("html") ?? false;
  const answer = { status: response.status, json: undefined, isWebPage };
  if (!response.ok) {
    const { failure, body } = await readRefusal(response, key);
    const refusesKey = failure.code === "provider_key_refused" && !NOT_THE_KEY.test(body);
    return { ...answer, refusal: failure, refusesKey };
  }
  if (skipsBody) {
    await response.body?.cancel();
    return answer;
  }
  const { bytes, isWhole } = await readAtMost(chunksOf(response.body), ANSWER_BYTES);
  if (!isWhole)
    throw new RockpoolError("provider_error", "The provider's answer is over 8 MB. Check the base URL.", {
      param: "base_url",
    });
  const json = parseJson(new Redactor(key).whole(new TextDecoder().decode(bytes)));
  if (json === undefined && response.headers.get("content-type")?.includes("json")) {
    const message = "The provider's answer is not valid JSON. Try again, or add it without the check.";
    throw new RockpoolError("provider_error", message, { param: "base_url" });
  }
  return { ...answer, json };
}

/** Runs `work`, whose questions together have `patienceMs`. */
export async function withInquiry<T>(
  send: SendToProvider,
  patienceMs: number,
  work: (inquire: Inquire) => Promise<T>,
): Promise<T> {
  const abort = new AbortController();
  const inquire: Inquire = async (connection, path, { query = {}, body, skipsBody = false } = {}) => {
    const url = new URL(providerEndpoint(connection, path));
    for (const [name, value] of Object.entries(query)) url.searchParams.set(name, value);
    const headers = {
      ...providerHeaders(connection),
      accept: "application/json",
      ...(body && { "content-type": "application/json" }),
    };
    try {
      const response = await send(url.href, {
        method: body ? "POST" : "GET",
        headers,
        body,
        signal: abort.signal,
      });
      return await answerOf(response, connection.key, skipsBody);
    } catch (error) {
      if (error instanceof RockpoolError) throw error;
      const message =
        "The provider could not be reached. Check the base URL, and that the provider is running.";
      throw new RockpoolError("provider_error", message, { param: "base_url" });
    }
  };

  // A race, because a host's sender does not heed the signal while it looks up a name or dials.
  let timer: ReturnType<typeof setTimeout> | undefined;
  const timeout = new Promise<never>((_, reject) => {
    const message = `The provider did not answer in ${patienceMs / 1000} s. Check the base URL, or try again.`;
    timer = setTimeout(
      () => reject(new RockpoolError("provider_error", message, { param: "base_url" })),
      patienceMs,
    );
  });
  try {
    return await Promise.race([work(inquire), timeout]);
  } finally {
    if (timer) clearTimeout(timer);
    abort.abort();
  }
}
