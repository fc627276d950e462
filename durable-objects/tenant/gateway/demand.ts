import { isChat } from "../../../src/gateway/endpoints.ts";
import type { Summary } from "../../../src/gateway/ledger.ts";
import { type Pricing, worstCase } from "../../../src/prices/pricing.ts";
import type { Demand } from "../budgets/fit.ts";
import type { Route } from "../variables/model.ts";

/** Anthropic bills a prompt of its own that explains tools. */
const TOOL_PROMPT_TOKENS = 800;

export const SMALLEST_CALL: Summary = {
  endpoint: "chat/completions",
  model: null,
  max_tokens: 1,
  choices: 1,
  most_input: 1,
  likely_input: 1,
  has_tools: false,
  long_cache: false,
  web_searches: 0,
  service_tier: null,
  fast: false,
  dropped: [],
};

export function mostInputOf(summary: Summary, { provider }: Route): number {
  return summary.most_input + (summary.has_tools && provider.format === "anthropic" ? TOOL_PROMPT_TOKENS : 0);
}

/** `cap` is the agent's own `max_tokens`. */
export function demandOf(
  pricing: Pricing | null,
  route: Route,
  summary: Summary,
  cap: number | null,
  at: number,
): Demand {
  const writes = isChat(summary.endpoint);
  const limits = [summary.max_tokens, cap].filter((limit) => limit !== null);
  const limit = writes && limits.length > 0 ? Math.min(...limits) : null;
  if (!pricing) return { cost: null, limit };
  const extent = {
    input: mostInputOf(summary, route),
    longCache: summary.long_cache,
    webSearches: summary.web_searches,
  };
  const { fixed, perToken } = worstCase(pricing, extent, { at, serviceTier: summary.service_tier });
  return { cost: { fixed, perToken: writes ? perToken * summary.choices : 0 }, limit };
}
