import type { Rates } from "../api/prices.ts";
import { type JsonObject, objectOf, textOf } from "../gateway/json.ts";

/** Dotted paths in a listed model, whose values are dollars for `tokens` tokens. */
export interface PriceFields {
  tokens: number;
  input: string;
  output: string;
  cacheRead?: string;
  cacheWrite?: string;
  /** It gives 0 for a model that is not sold by the token. */
  zeroIsUnknown?: true;
}

/** OpenRouter's, which other gateways have copied. */
export const USUAL_PRICES: PriceFields = {
  tokens: 1,
  input: "pricing.prompt",
  output: "pricing.completion",
  cacheRead: "pricing.input_cache_read",
  cacheWrite: "pricing.input_cache_write",
};

export const VERCEL_PRICES: PriceFields = {
  ...USUAL_PRICES,
  input: "pricing.input",
  output: "pricing.output",
};

export const TOGETHER_PRICES: PriceFields = {
  tokens: 1e6,
  input: "pricing.input",
  output: "pricing.output",
  zeroIsUnknown: true,
};

export const VENICE_PRICES: PriceFields = {
  tokens: 1e6,
  input: "model_spec.pricing.input.usd",
  output: "model_spec.pricing.output.usd",
  cacheRead: "model_spec.pricing.cache_input.usd",
  cacheWrite: "model_spec.pricing.cache_write.usd",
};

/** In cents per hundred million tokens. */
export const XAI_PRICES: PriceFields = {
  tokens: 1e10,
  input: "prompt_text_token_price",
  output: "completion_text_token_price",
  cacheRead: "cached_prompt_text_token_price",
  zeroIsUnknown: true,
};

/** A figure above this, per million tokens, is in some other unit. */
const DEAREST_RATE = 1_000;

export function valueAt(item: JsonObject, path: string): unknown {
  return path.split(".").reduce<unknown>((value, name) => objectOf(value)[name], item);
}

export function ratesIn(item: JsonObject, fields: PriceFields): Rates | null {
  const rate = (path: string | undefined): number | null => {
    const given = path && valueAt(item, path);
    const dollars = typeof given === "number" ? given : Number(textOf(given).trim() || Number.NaN);
    const perMillion = Number(((dollars * 1e6) / fields.tokens).toPrecision(9));
    // A router whose price depends on the model that it picks gives -1.
    return perMillion >= 0 && perMillion <= DEAREST_RATE ? perMillion : null;
  };
  const [input, output] = [rate(fields.input), rate(fields.output)];
  if (input === null || output === null) return null;
  if (fields.zeroIsUnknown && input === 0 && output === 0) return null;
  return { input, output, cache_read: rate(fields.cacheRead), cache_write: rate(fields.cacheWrite) };
}
