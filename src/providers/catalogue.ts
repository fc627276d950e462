import {
  type PriceFields,
  TOGETHER_PRICES,
  USUAL_PRICES,
  VENICE_PRICES,
  VERCEL_PRICES,
  XAI_PRICES,
} from "./listed-prices.ts";
import type { Format } from "./names.ts";

export interface CatalogueProvider {
  name: string;
  displayName: string;
  /** Ends where `/chat/completions` or `/messages` begins. Null if each account has its own. */
  url: string | null;
  /** The shape of an account's own URL. */
  urlHint?: string;
  format: Format;
  /** It usually runs on the owner's own machine or LAN, so the host calls it, and it needs no key. */
  hostSide?: true;
  /** Its id in `@pydantic/genai-prices`. A subscription has none, since it is not charged by the token. */
  pricedAs?: string;
  /** The name of the output limit, if it is not `max_tokens`. */
  limitField?: "max_completion_tokens";
  /** It refuses `stream_options`, so it is not asked for usage. */
  refusesStreamOptions?: true;
  /** The page where its keys are made. */
  keyUrl?: string;
  /** A path that checks the key, where its list of models does not. */
  keyPath?: string;
  listsNoModels?: true;
  /** Where its list gives prices. Without this they are not read: they may be in another unit or currency. */
  listedPrices?: PriceFields;
}

export const PROVIDERS: CatalogueProvider[] = [
  {
    name: "openai",
    displayName: "OpenAI",
    url: "https://api.openai.com/v1",
    format: "openai",
    pricedAs: "openai",
    keyUrl: "https://platform.openai.com/api-keys",
    limitField: "max_completion_tokens",
  },
  {
    name: "anthropic",
    displayName: "Anthropic",
    url: "https://api.anthropic.com/v1",
    format: "anthropic",
    pricedAs: "anthropic",
    keyUrl: "https://console.anthropic.com/settings/keys",
  },
  {
    name: "openrouter",
    displayName: "OpenRouter",
    url: "https://openrouter.ai/api/v1",
    format: "openai",
    pricedAs: "openrouter",
    keyUrl: "https://openrouter.ai/keys",
    keyPath: "/key",
    listedPrices: USUAL_PRICES,
  },
  {
    name: "gemini",
    displayName: "Gemini",
    url: "https://generativelanguage.googleapis.com/v1beta/openai",
    format: "openai",
    pricedAs: "google",
    keyUrl: "https://aistudio.google.com/app/apikey",
  },
  {
    name: "groq",
    displayName: "Groq",
    url: "https://api.groq.com/openai/v1",
    format: "openai",
    pricedAs: "groq",
    keyUrl: "https://console.groq.com/keys",
    limitField: "max_completion_tokens",
  },
  {
    name: "mistral",
    displayName: "Mistral",
    url: "https://api.mistral.ai/v1",
    format: "openai",
    pricedAs: "mistral",
    keyUrl: "https://console.mistral.ai/api-keys",
    refusesStreamOptions: true,
  },
  {
    name: "deepseek",
    displayName: "DeepSeek",
    url: "https://api.deepseek.com/v1",
    format: "openai",
    pricedAs: "deepseek",
    keyUrl: "https://platform.deepseek.com/api_keys",
  },
  {
    name: "xai",
    displayName: "xAI",
    url: "https://api.x.ai/v1",
    format: "openai",
    pricedAs: "x-ai",
    keyUrl: "https://console.x.ai",
    limitField: "max_completion_tokens",
    listedPrices: XAI_PRICES,
  },
  {
    name: "together",
    displayName: "Together AI",
    url: "https://api.together.xyz/v1",
    format: "openai",
    pricedAs: "together",
    keyUrl: "https://api.together.xyz/settings/api-keys",
    listedPrices: TOGETHER_PRICES,
  },
  {
    name: "fireworks",
    displayName: "Fireworks AI",
    url: "https://api.fireworks.ai/inference/v1",
    format: "openai",
    pricedAs: "fireworks",
    keyUrl: "https://fireworks.ai/account/api-keys",
  },
  {
    name: "ollama",
    displayName: "Ollama",
    url: "http://localhost:11434/v1",
    format: "openai",
    hostSide: true,
  },
  {
    name: "vllm",
    displayName: "vLLM",
    url: "http://localhost:8000/v1",
    format: "openai",
    hostSide: true,
  },
  {
    name: "lmstudio",
    displayName: "LM Studio",
    url: "http://localhost:1234/v1",
    format: "openai",
    hostSide: true,
  },
  {
    name: "venice",
    displayName: "Venice",
    url: "https://api.venice.ai/api/v1",
    format: "openai",
    keyUrl: "https://venice.ai/settings/api",
    keyPath: "/api_keys/rate_limits",
    listedPrices: VENICE_PRICES,
  },
  {
    name: "perplexity",
    displayName: "Perplexity",
    url: "https://api.perplexity.ai",
    format: "openai",
    pricedAs: "perplexity",
    keyUrl: "https://www.perplexity.ai/settings/api",
    listsNoModels: true,
  },
  {
    name: "nvidia",
    displayName: "NVIDIA NIM",
    url: "https://integrate.api.nvidia.com/v1",
    format: "openai",
    keyUrl: "https://build.nvidia.com/",
  },
  {
    name: "vercel",
    displayName: "Vercel AI Gateway",
    url: "https://ai-gateway.vercel.sh/v1",
    format: "openai",
    keyUrl: "https://vercel.com/d?to=%2F%5Bteam%5D%2F%7E%2Fai-gateway%2Fapi-keys",
    keyPath: "/credits",
    listedPrices: VERCEL_PRICES,
  },
  {
    name: "cloudflare",
    displayName: "Cloudflare Workers AI",
    url: null,
    urlHint: "https://api.cloudflare.com/client/v4/accounts/<account>/ai/v1",
    format: "openai",
    pricedAs: "cloudflare",
    keyUrl: "https://dash.cloudflare.com/profile/api-tokens",
    listsNoModels: true,
  },
  {
    name: "astrai",
    displayName: "Astrai",
    url: "https://as-trai.com/v1",
    format: "openai",
    keyUrl: "https://as-trai.com",
  },
  {
    name: "bedrock",
    displayName: "Amazon Bedrock",
    url: null,
    urlHint: "https://bedrock-runtime.<region>.amazonaws.com/openai/v1",
    format: "openai",
    pricedAs: "aws",
    keyUrl: "https://console.aws.amazon.com/bedrock/home#/api-keys",
  },
  {
    name: "kimi-code",
    displayName: "Kimi Code (subscription)",
    url: "https://api.kimi.com/coding/v1",
    format: "anthropic",
    keyUrl: "https://www.kimi.com/code/console",
  },
  {
    name: "moonshot",
    displayName: "Moonshot",
    url: "https://api.moonshot.ai/v1",
    format: "openai",
    pricedAs: "moonshotai",
    keyUrl: "https://platform.moonshot.ai/console/api-keys",
  },
  {
    name: "glm",
    displayName: "GLM",
    url: "https://api.z.ai/api/paas/v4",
    format: "openai",
    pricedAs: "zai",
    keyUrl: "https://z.ai/manage-apikey/apikey-list",
  },
  {
    name: "zai",
    displayName: "Z.AI Coding Plan (subscription)",
    url: "https://api.z.ai/api/coding/paas/v4",
    format: "openai",
    keyUrl: "https://z.ai/manage-apikey/apikey-list",
  },
  {
    name: "minimax",
    displayName: "MiniMax",
    url: "https://api.minimax.io/v1",
    format: "openai",
    pricedAs: "minimax",
    keyUrl: "https://platform.minimax.io/user-center/basic-information/interface-key",
    limitField: "max_completion_tokens",
  },
  {
    name: "qwen",
    displayName: "Qwen",
    url: "https://dashscope-intl.aliyuncs.com/compatible-mode/v1",
    format: "openai",
    keyUrl: "https://www.alibabacloud.com/help/en/model-studio/get-api-key",
  },
  {
    name: "qianfan",
    displayName: "Baidu Qianfan",
    url: "https://qianfan.baidubce.com/v2",
    format: "openai",
    keyUrl: "https://console.bce.baidu.com/iam/#/iam/apikey/list",
  },
  {
    name: "synthetic",
    displayName: "Synthetic (subscription)",
    url: "https://api.synthetic.new/openai/v1",
    format: "openai",
    keyUrl: "https://synthetic.new/user-settings/api",
  },
  {
    name: "opencode",
    displayName: "OpenCode Zen",
    url: "https://opencode.ai/zen/v1",
    format: "openai",
    keyUrl: "https://opencode.ai/auth",
  },
  {
    name: "cohere",
    displayName: "Cohere",
    url: "https://api.cohere.ai/compatibility/v1",
    format: "openai",
    pricedAs: "cohere",
    keyUrl: "https://dashboard.cohere.com/api-keys",
    refusesStreamOptions: true,
  },
];

export function catalogueProvider(name: string): CatalogueProvider | undefined {
  return PROVIDERS.find((provider) => provider.name === name);
}

/** The entry whose own URL this is, for a provider that was set up under another name. */
export function catalogueProviderAt(url: string): CatalogueProvider | undefined {
  return PROVIDERS.find((provider) => provider.url === url && !provider.hostSide);
}
