/** What an agent gets unless its owner chooses. Its `max_requests` counts only calls that have no price. */
export const DEFAULT_BUDGET = {
  limit_usd: 5,
  max_requests: 1_000,
  window: "24h",
  behavior: "hard_stop",
} as const;
