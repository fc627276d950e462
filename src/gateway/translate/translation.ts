import type { JsonObject } from "../json.ts";
import type { Tokens } from "../tokens.ts";

/** Rewrites one streamed reply. Each method gives whole server-sent events, or nothing. */
export interface StreamTranslator {
  /** Takes each of the provider's events, except errors and `[DONE]`. Throws a `RockpoolError` if it cannot go on. */
  push(event: JsonObject): string;
  /** Called once, and only if the provider's stream was complete. It writes the stop reason, the usage and the end. */
  end(tokens: Tokens): string;
}

/**
 * Lets a runner that speaks one format use a provider that speaks the other. Models differ in what they refuse,
 * so each method takes the runner's request with `model` already set to the provider's name for it.
 */
export interface Translation {
  /**
   * The runner's request in the provider's format. The gateway then sets the output limit and the
   * request for usage. Throws `invalid_request` for what has no equivalent and cannot safely be left out.
   */
  request(request: JsonObject): JsonObject;
  /** The provider's whole reply in the runner's format. `request` is the runner's. */
  reply(reply: JsonObject, request: JsonObject, tokens: Tokens): JsonObject;
  stream(request: JsonObject): StreamTranslator;
}
