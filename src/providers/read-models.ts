import { type JsonObject, objectOf, objectsOf, textOf } from "../gateway/json.ts";
import { truncate } from "../text/characters.ts";
import type { ListedModel } from "./listed-model.ts";
import { type PriceFields, ratesIn, valueAt } from "./listed-prices.ts";

/** With the longest provider name, this still fits a `provider/model`. */
const MODEL_ID = /^[^\s\p{C}]{1,190}$/u;
const NAME_UNITS = 100;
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

function modelIn(item: JsonObject, prices?: PriceFields): ListedModel[] {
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
  return [
    { id, display_name, context_tokens: context ?? null, rates: prices ? ratesIn(item, prices) : null },
  ];
}

/** Undefined if this is not a list of models. */
export function readModels(page: unknown, prices?: PriceFields): ListedModel[] | undefined {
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
