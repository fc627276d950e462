import type { Rates } from "../api/prices.ts";
import { type JsonObject, objectOf, objectsOf, textOf } from "../gateway/json.ts";
import { truncate } from "../text/characters.ts";
import type { PriceFields } from "./catalogue.ts";
import type { ListedModel } from "./listed-model.ts";

/** With the longest provider name, this still fits a `provider/model`. */
const MODEL_ID = /^[^\s\p{C}]{1,190}$/u;
const NAME_UNITS = 100;
/** A figure above this, per million tokens, is in some other unit. */
const DEAREST_RATE = 10_000;
/** A host's answer is one frame, which must stay under 1 MiB. */
const LIST_BYTES = 768 * 1024;

const NAME_FIELDS = ["display_name", "model_spec.name", "name"];
const CONTEXT_FIELDS = [
  "context_length",
  "context_window",
  "max_context_length",
  "max_input_tokens",
  "max_model_len",
  "model_spec.availableContextTokens",
];

/** OpenRouter's, which other gateways have copied. */
const USUAL_PRICES: PriceFields = {
  tokens: 1,
  input: "pricing.prompt",
  output: "pricing.completion",
  cacheRead: "pricing.input_cache_read",
  cacheWrite: "pricing.input_cache_write",
};

function valueAt(item: JsonObject, path: string): unknown {
  return path.split(".").reduce<unknown>((value, name) => objectOf(value)[name], item);
}

function ratesIn(item: JsonObject, fields: PriceFields): Rates | null {
  const rate = (path: string | undefined): number | null => {
    const given = path && valueAt(item, path);
    const dollars = typeof given === "number" ? given : Number.parseFloat(textOf(given).replace(/^\$/, ""));
    const perMillion = Number(((dollars * 1e6) / fields.tokens).toPrecision(9));
    // A router whose price depends on the model that it picks gives -1.
    return perMillion >= 0 && perMillion <= DEAREST_RATE ? perMillion : null;
  };
  const [input, output] = [rate(fields.input), rate(fields.output)];
  if (input === null || output === null) return null;
  if (fields.zeroIsUnknown && input === 0 && output === 0) return null;
  return { input, output, cache_read: rate(fields.cacheRead), cache_write: rate(fields.cacheWrite) };
}

function modelIn(item: JsonObject, prices: PriceFields): ListedModel[] {
  // Gemini lists `models/x`, and is asked for `x`.
  const id = textOf(item.id ?? item.name).replace(/^models\//, "");
  if (!MODEL_ID.test(id)) return [];
  const name = NAME_FIELDS.map((path) => textOf(valueAt(item, path)).replace(/\p{C}/gu, "").trim()).find(
    Boolean,
  );
  const context = CONTEXT_FIELDS.map((path) => Number(valueAt(item, path))).find(
    (tokens) => Number.isSafeInteger(tokens) && tokens > 0,
  );
  const display_name = truncate(name ?? id, NAME_UNITS);
  return [{ id, display_name, context_tokens: context ?? null, rates: ratesIn(item, prices) }];
}

/** Undefined if this is not a list of models. */
export function readModels(page: unknown, prices = USUAL_PRICES): ListedModel[] | undefined {
  const { data, models, object } = objectOf(page);
  // With no model pulled, Ollama's `data` is null.
  const items = [page, data, models].find(Array.isArray) ?? (object === "list" ? [] : undefined);
  return items && objectsOf(items).flatMap((item) => modelIn(item, prices));
}

/** Each model once, and no more of them than a frame holds. */
export function boundedList(models: ListedModel[]): ListedModel[] {
  const encoder = new TextEncoder();
  let bytes = 0;
  return [...new Map(models.map((model) => [model.id, model])).values()].filter((model) => {
    bytes += encoder.encode(JSON.stringify(model)).length + 1;
    return bytes <= LIST_BYTES;
  });
}
