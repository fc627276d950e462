import type { ModelTarget } from "../../durable-objects/tenant/variables/model.ts";
import { RockpoolError } from "../../src/errors.ts";
import { errorMessageOf, parseCompletion } from "../../src/openai/stream-watch.ts";
import { readAtMost } from "../../src/text/bytes.ts";
import { truncate } from "../../src/text/characters.ts";
import { chunksOf } from "../../src/text/lines.ts";
import { providerEndpoint } from "../../src/variables/values.ts";
import { Redactor } from "./redact.ts";

const ERROR_BODY_BYTES = 64 * 1024;
const TOO_LONG =
  /context[ _](length|window|size)|prompt is too long|too many tokens|exceeds the maximum number of tokens/i;

/** Says why the provider refused, in our own error shape and without the key. */
async function refusal(response: Response, target: ModelTarget): Promise<RockpoolError> {
  const { status } = response;
  const body = new TextDecoder().decode((await readAtMost(chunksOf(response.body), ERROR_BODY_BYTES)).bytes);
  // Providers quote part of a refused key, so their words are left out.
  if (status === 401 || status === 403) {
    return new RockpoolError(
      "provider_key_refused",
      `This key was refused by the model provider (HTTP ${status}). Check it on the Variables page.`,
    );
  }
  if (status < 400) {
    return new RockpoolError(
      "provider_error",
      "The model provider redirected the call, and a key never follows a redirect. Set the base URL to the final address.",
    );
  }
  const reason = errorMessageOf(parseCompletion(body));
  const said = `The model provider answered HTTP ${status}${reason ? `: ${truncate(new Redactor(target.key).whole(reason), 1_000)}` : "."}`;
  if (status === 429) return new RockpoolError("provider_rate_limited", `${said} Wait, then try again.`);
  if (status < 500 && TOO_LONG.test(body))
    return new RockpoolError(
      "context_length_exceeded",
      `${said} Send less, or choose a model with a larger window.`,
    );
  return new RockpoolError(
    "provider_error",
    `${said} ${status < 500 ? "Check the base URL and the model's name." : "Try again later."}`,
  );
}

/** Makes the call with the agent's model and the provider's key, and gives only a successful response. */
export async function callProvider(
  target: ModelTarget,
  body: object,
  signal: AbortSignal,
): Promise<Response> {
  let response: Response;
  try {
    response = await fetch(providerEndpoint(target.baseUrl, "/chat/completions"), {
      method: "POST",
      headers: {
        "content-type": "application/json",
        ...(target.key && { authorization: `Bearer ${target.key}` }),
      },
      body: JSON.stringify({ ...body, model: target.model }),
      redirect: "manual",
      signal,
    });
  } catch {
    throw new RockpoolError(
      "provider_error",
      "The model provider could not be reached. Check the base URL on the Variables page.",
    );
  }
  if (!response.ok) throw await refusal(response, target);
  return response;
}
