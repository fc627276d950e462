import type { Format } from "./names.ts";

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

export interface CatalogueProvider {
  name: string;
  displayName: string;
  /** Ends where `/chat/completions` or `/messages` begins. Null if each account has its own. */
  url: string | null;
  format: Format;
  /** It usually runs on the owner's own machine or LAN, so the host calls it, and it needs no key. */
  hostSide?: true;
  /** Its id in `@pydantic/genai-prices`. */
  pricedAs?: string;
  /** The name of the output limit, if it is not `max_tokens`. */
  limitField?: "max_completion_tokens";
  /** It refuses `stream_options`, and reports usage unasked. */
  refusesStreamOptions?: true;
  /** The page where its keys are made. */
  keyUrl?: string;
  /** Where its models are listed, if not at `/models`. Null if they are not. */
  modelsPath?: string | null;
  /** A path that checks the key, where the list of models does not. */
  keyPath?: string;
  /** Where its list gives prices, if not as OpenRouter's does. */
  listedPrices?: PriceFields;
}

export const PROVIDERS: CatalogueProvider[] = [
  {
    name: "openai",
    displayName: "OpenAI",
    url: "https://api.openai.com/v1",
    format: "openai",
    pricedAs: "openai",
    limitField: "max_completion_tokens",
  },
  {
    name: "anthropic",
    displayName: "Anthropic",
    url: "https://api.anthropic.com/v1",
    format: "anthropic",
    pricedAs: "anthropic",
  },
  {
    name: "openrouter",
    displayName: "OpenRouter",
    url: "https://openrouter.ai/api/v1",
    format: "openai",
    pricedAs: "openrouter",
    keyPath: "/key",
  },
  {
    name: "gemini",
    displayName: "Gemini",
    url: "https://generativelanguage.googleapis.com/v1beta/openai",
    format: "openai",
    pricedAs: "google",
  },
  {
    name: "groq",
    displayName: "Groq",
    url: "https://api.groq.com/openai/v1",
    format: "openai",
    pricedAs: "groq",
  },
  {
    name: "ollama",
    displayName: "Ollama",
    url: "http://localhost:11434/v1",
    format: "openai",
    hostSide: true,
  },
];

export function catalogueProvider(name: string): CatalogueProvider | undefined {
  return PROVIDERS.find((provider) => provider.name === name);
}

/** The entry whose own URL this is, for a provider that was set up under another name. */
export function catalogueProviderAt(url: string): CatalogueProvider | undefined {
  return PROVIDERS.find((provider) => provider.url === url && !provider.hostSide);
}
