import { calcPrice, findProvider, type PriceOptions, type TieredPrices } from "@pydantic/genai-prices";
import type { Rates } from "../api/prices.ts";
import { toNanos } from "../budgets/money.ts";
import { NO_TOKENS, type Tokens } from "../gateway/tokens.ts";
import type { ModelRoute } from "../providers/resolve.ts";

/** Where a model's price comes from. A reservation keeps it, so a price changed meanwhile cannot break the bound. */
export type Pricing =
  { source: "tenant"; rates: Rates } | { source: "catalogue"; provider: string; model: string };

/** What else a price can depend on. */
export interface Circumstances {
  at: number;
  serviceTier: string | null;
}

/** No call costs this much. It keeps a provider's absurd figure from overflowing a sum. */
const MOST_DOLLARS = 100_000;

function sellerOf({ model, provider }: ModelRoute<unknown>): string | undefined {
  if (provider.entry) return provider.entry.pricedAs;
  // A custom URL that serves a well-known model is taken for a proxy. One on the owner's own network is not.
  const byName = provider.hostSide ? undefined : findProvider({ modelId: model.toLowerCase() });
  return (findProvider({ providerApiUrl: provider.baseUrl }) ?? byName)?.id;
}

export function cataloguePricing(route: ModelRoute<unknown>): Pricing | null {
  const { model } = route;
  const providerId = sellerOf(route);
  const found = providerId && calcPrice({}, model, { providerId });
  if (!found) return null;
  const { input_mtok, output_mtok } = found.model_price;
  // The package gives some models no prices, which means free only where the name says so.
  const isKnown = input_mtok !== undefined && (output_mtok !== undefined || /embed|voyage/i.test(model));
  return isKnown || model.endsWith(":free") ? { source: "catalogue", provider: providerId, model } : null;
}

function lookupOf(pricing: Pricing): [model: string, options: PriceOptions] {
  if (pricing.source === "catalogue") return [pricing.model, { providerId: pricing.provider }];
  const { input, output, cache_read, cache_write } = pricing.rates;
  const prices = {
    input_mtok: input,
    output_mtok: output,
    cache_read_mtok: cache_read ?? input,
    cache_write_mtok: cache_write ?? input,
  };
  const models = [{ id: "own", match: { equals: "own" }, prices }];
  return ["own", { provider: { id: "own", name: "own", api_pattern: "", models } }];
}

export function boundedNanos(dollars: number): number {
  return toNanos(Math.min(dollars, MOST_DOLLARS));
}

export function dollarsFor(pricing: Pricing, tokens: Tokens, { at, serviceTier }: Circumstances): number {
  const [model, options] = lookupOf(pricing);
  const usage = {
    input_tokens: tokens.input,
    cache_read_tokens: tokens.cache_read,
    cache_write_tokens: tokens.cache_write,
    cache_write_1h_tokens: tokens.cache_write_1h,
    input_audio_tokens: tokens.input_audio,
    // Providers do not say how much of the cache was audio, and the package wants to be told.
    cache_audio_read_tokens: 0,
    output_tokens: tokens.output,
    output_reasoning_tokens: tokens.reasoning,
    output_audio_tokens: tokens.output_audio,
    web_searches: tokens.web_searches,
  };
  const priceContext = serviceTier ? { service_tier: serviceTier } : undefined;
  const price = calcPrice(usage, model, { ...options, timestamp: new Date(at), priceContext });
  // A deploy can bring a package that no longer has a model that a call in progress uses.
  if (!price) throw new Error(`The price catalogue has lost ${model}.`);
  return price.total_price;
}

/** The rates of a short request at this time, to show. */
export function ratesOf(pricing: Pricing): Rates {
  if (pricing.source === "tenant") return pricing.rates;
  const prices = calcPrice({}, ...lookupOf(pricing))?.model_price ?? {};
  const base = (price: number | TieredPrices | undefined): number | null =>
    typeof price === "object" ? price.base : (price ?? null);
  return {
    input: base(prices.input_mtok) ?? 0,
    output: base(prices.output_mtok) ?? 0,
    cache_read: base(prices.cache_read_mtok),
    cache_write: base(prices.cache_write_mtok),
  };
}

export interface Extent {
  input: number;
  longCache: boolean;
  webSearches: number;
}

/** The most that a call can cost, in nano-dollars: `fixed`, and `perToken` for each token of output. */
export function worstCase(
  pricing: Pricing,
  { input, longCache, webSearches }: Extent,
  { at, serviceTier }: Circumstances,
): { fixed: number; perToken: number } {
  // A provider may serve a call that asked for a cheaper tier on its usual one.
  const tiers = [...new Set([serviceTier, null])];
  const dearest = (cases: Partial<Tokens>[]): number =>
    Math.max(
      ...tiers.flatMap((tier) =>
        cases.map((one) => dollarsFor(pricing, { ...NO_TOKENS, input, ...one }, { at, serviceTier: tier })),
      ),
    );
  const web_searches = webSearches;
  const fixed = dearest([
    { web_searches },
    { web_searches, cache_read: input },
    { web_searches, cache_write: input, cache_write_1h: longCache ? input : 0 },
  ]);
  const output = 1_000_000;
  const perMillion = dearest([{ output }, { output, reasoning: output }]) - dearest([{}]);
  // Rates have few digits, so this undoes the subtraction's rounding.
  return { fixed: toNanos(fixed), perToken: Number((perMillion * 1_000).toPrecision(9)) };
}
