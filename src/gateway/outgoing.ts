import { providerEndpoint, providerHeaders } from "../providers/connection.ts";
import { CHAT_ENDPOINTS, DEFAULT_OUTPUT_TOKENS, formatOf, isChat } from "./endpoints.ts";
import { type JsonObject, objectOf } from "./json.ts";
import type { Grant } from "./ledger.ts";
import { withMembers } from "./members.ts";
import { countIn, LIMIT_FIELDS, type ModelRequest } from "./request.ts";
import type { Translation } from "./translate/translation.ts";
import { TRANSLATIONS, withoutOwnThinking } from "./translate/translations.ts";

const LEAST_THINKING_TOKENS = 1_024;
/** Every model accepts this output limit. */
const SMALL_OUTPUT_TOKENS = 4_096;

/** A runner's request as one provider is sent it. */
export class Outgoing {
  readonly url: string;
  readonly headers: Record<string, string>;
  /** Undefined when runner and provider share a format. */
  readonly translation: Translation | undefined;
  /** The runner's request under the provider's name for the model, which a translation goes by. */
  readonly asked: JsonObject;
  limit: number | null;
  readonly #request: ModelRequest;
  readonly #grant: Grant;
  readonly #fields: JsonObject;
  #limitFields: string[];
  #asksUsage: boolean;
  #temperature: number | null;

  constructor(request: ModelRequest, grant: Grant) {
    const { endpoint } = request.summary;
    const { connection } = grant;
    const isSame = connection.format === formatOf(endpoint);
    this.#request = request;
    this.#grant = grant;
    this.translation = isSame ? undefined : TRANSLATIONS[formatOf(endpoint)];
    this.asked = { ...request.body, model: grant.model };
    this.#fields = this.translation?.request(this.asked) ?? withoutOwnThinking(request.body);
    this.url = providerEndpoint(connection, `/${isSame ? endpoint : CHAT_ENDPOINTS[connection.format]}`);
    this.headers = {
      ...providerHeaders(connection),
      ...(isSame && request.headers),
      "content-type": "application/json",
    };

    const isAnthropic = connection.format === "anthropic";
    const given = isSame ? LIMIT_FIELDS.filter((field) => request.body[field] !== undefined) : [];
    this.#limitFields = isAnthropic ? ["max_tokens"] : given.length > 0 ? given : [grant.limit_field];
    this.limit = grant.max_tokens ?? (isAnthropic && isChat(endpoint) ? DEFAULT_OUTPUT_TOKENS : null);
    this.#asksUsage = request.isStream && !isAnthropic && grant.asks_usage && !this.runnerAskedUsage;
    const isFree = isChat(endpoint) && (this.#fields.temperature ?? null) === null && !this.#fields.thinking;
    this.#temperature =
      isFree && grant.temperature !== null ? Math.min(grant.temperature, isAnthropic ? 1 : 2) : null;
  }

  get runnerAskedUsage(): boolean {
    return objectOf(this.#fields.stream_options).include_usage === true;
  }

  body(): string {
    const changes = new Map<string, unknown>([["model", this.#grant.model], ...this.#limitChanges()]);
    for (const field of this.#request.summary.dropped) changes.set(field, undefined);
    if (this.#temperature !== null) changes.set("temperature", this.#temperature);
    if (this.#asksUsage)
      changes.set("stream_options", { ...objectOf(this.#fields.stream_options), include_usage: true });
    if (this.translation) return JSON.stringify({ ...this.#fields, ...Object.fromEntries(changes) });
    if (this.#fields !== this.#request.body) changes.set("messages", this.#fields.messages);
    return withMembers(this.#request.text, this.#request.members, changes);
  }

  #limitChanges(): Map<string, unknown> {
    const { limit } = this;
    const changes = new Map<string, unknown>();
    if (limit === null) return changes;
    for (const field of LIMIT_FIELDS) {
      if (!this.#limitFields.includes(field)) changes.set(field, undefined);
      else if ((countIn(this.#fields[field]) ?? Infinity) > limit) changes.set(field, limit);
    }
    // Anthropic wants the thinking budget under the limit.
    const thinking = objectOf(this.#fields.thinking);
    const isOurDoing = this.translation !== undefined || changes.get("max_tokens") !== undefined;
    if (isOurDoing && Number(thinking.budget_tokens) >= limit) {
      const budget_tokens = Math.floor(limit / 2);
      changes.set(
        "thinking",
        budget_tokens >= LEAST_THINKING_TOKENS ? { ...thinking, budget_tokens } : undefined,
      );
    }
    return changes;
  }

  /** Undoes or renames what the gateway itself wrote, if the provider objects to that. False if there is nothing to try. */
  amend(objection: string): boolean {
    if (this.#asksUsage && /stream_options|include_usage/.test(objection)) {
      this.#asksUsage = false;
      return true;
    }
    if (this.#temperature !== null && /temperature/i.test(objection)) {
      this.#temperature = null;
      return true;
    }
    const { limit } = this;
    const isRunnersOwn = !this.translation && limit === this.#request.summary.max_tokens;
    if (limit === null || isRunnersOwn || !/max_?(completion_?|output_?|new_)?tokens/i.test(objection))
      return false;
    if (this.#limitFields.join() === "max_tokens" && /use .?max_completion_tokens/i.test(objection)) {
      this.#limitFields = ["max_completion_tokens"];
      return true;
    }
    if (limit <= SMALL_OUTPUT_TOKENS) return false;
    // Providers name the most that they allow.
    const named = Array.from(objection.matchAll(/\b\d{4,7}\b/g), Number).filter((count) => count < limit);
    this.limit = Math.max(SMALL_OUTPUT_TOKENS, ...named);
    return true;
  }
}
