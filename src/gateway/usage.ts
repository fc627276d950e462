import type { Format } from "../providers/names.ts";
import { type JsonObject, objectOf, objectsOf } from "./json.ts";
import { MAX_TOKEN_COUNT, NO_TOKENS, type Tokens } from "./tokens.ts";

function count(value: unknown): number {
  const number = typeof value === "number" || typeof value === "string" ? Number(value) : 0;
  return number > 0 ? Math.min(Math.floor(number), MAX_TOKEN_COUNT) : 0;
}

/** Here the prompt's count includes what was cached. */
function openaiTokens(usage: JsonObject): Tokens {
  const prompt = objectOf(usage.prompt_tokens_details);
  const completion = objectOf(usage.completion_tokens_details);
  const total = count(usage.total_tokens);
  const input = count(usage.prompt_tokens) || count(total - count(usage.completion_tokens));
  return {
    ...NO_TOKENS,
    input,
    cache_read: count(
      prompt.cached_tokens ||
        usage.prompt_cache_hit_tokens ||
        usage.cached_tokens ||
        usage.cache_read_input_tokens,
    ),
    cache_write: count(prompt.cache_write_tokens || usage.cache_creation_input_tokens),
    input_audio: count(prompt.audio_tokens),
    // xAI and Gemini bill reasoning as output, but count it only in the total.
    output: Math.max(count(usage.completion_tokens), total - input),
    reasoning: count(completion.reasoning_tokens),
    output_audio: count(completion.audio_tokens),
  };
}

/** Here the cache is counted beside the input, and a compaction beside both. */
function anthropicTokens(usage: JsonObject): Tokens {
  const parts = [usage, ...objectsOf(usage.iterations).filter(({ type }) => type === "compaction")];
  const sum = (read: (part: JsonObject) => unknown): number =>
    count(parts.reduce((total, part) => total + count(read(part)), 0));
  const cache_read = sum((part) => part.cache_read_input_tokens);
  const cache_write = sum((part) => part.cache_creation_input_tokens);
  return {
    ...NO_TOKENS,
    input: count(sum((part) => part.input_tokens) + cache_read + cache_write),
    cache_read,
    cache_write,
    cache_write_1h: sum((part) => objectOf(part.cache_creation).ephemeral_1h_input_tokens),
    output: sum((part) => part.output_tokens),
    reasoning: count(objectOf(usage.output_tokens_details).thinking_tokens),
    web_searches: count(objectOf(usage.server_tool_use).web_search_requests),
  };
}

/** Keeps each part within its whole, so that no token is priced twice. */
export function consistent(tokens: Tokens): Tokens {
  const cache_read = Math.min(tokens.cache_read, tokens.input);
  const cache_write = Math.min(tokens.cache_write, tokens.input - cache_read);
  const reasoning = Math.min(tokens.reasoning, tokens.output);
  return {
    ...tokens,
    cache_read,
    cache_write,
    cache_write_1h: Math.min(tokens.cache_write_1h, cache_write),
    input_audio: Math.min(tokens.input_audio, tokens.input - cache_read - cache_write),
    reasoning,
    output_audio: Math.min(tokens.output_audio, tokens.output - reasoning),
  };
}

export function tokensIn(format: Format, usage: JsonObject): Tokens {
  return consistent(format === "openai" ? openaiTokens(usage) : anthropicTokens(usage));
}

function dollars(value: unknown): number | null {
  return typeof value === "number" && value >= 0 && Number.isFinite(value) ? value : null;
}

/** The bill itself, as OpenRouter, Perplexity and xAI report it. */
export function reportedDollars(usage: JsonObject): number | null {
  const ticks = dollars(usage.cost_in_usd_ticks);
  const cost = dollars(usage.cost) ?? dollars(objectOf(usage.cost).total_cost) ?? (ticks && ticks / 1e10);
  if (cost === null || usage.is_byok !== true) return cost;
  // With the customer's own key behind it, OpenRouter's `cost` is only its fee.
  return cost + (dollars(objectOf(usage.cost_details).upstream_inference_cost) ?? 0);
}
