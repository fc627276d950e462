import type { Format } from "../providers/names.ts";

/** What the gateway forwards, as paths under `/v1/`. */
export const ENDPOINTS = ["chat/completions", "messages", "messages/count_tokens", "embeddings"] as const;
export type Endpoint = (typeof ENDPOINTS)[number];

export const CHAT_ENDPOINTS: Record<Format, Endpoint> = { openai: "chat/completions", anthropic: "messages" };

/** The runner's headers that a provider of the same format is given. */
export const PASSED_HEADERS = ["anthropic-version", "anthropic-beta", "openai-beta"];

/** The output limit of a call that names none, where a budget or the provider needs one. */
export const DEFAULT_OUTPUT_TOKENS = 16_384;

export function formatOf(endpoint: Endpoint): Format {
  return endpoint.startsWith("messages") ? "anthropic" : "openai";
}

export function isChat(endpoint: Endpoint): boolean {
  return endpoint === "chat/completions" || endpoint === "messages";
}
