import type { FinishReason, Usage } from "../turns/events.ts";

/** A completion or chunk as providers really send it: anything may be missing. */
export interface LooseCompletion {
  choices?:
    | { finish_reason?: string | null; delta?: LooseDelta | null; message?: LooseDelta | null }[]
    | null;
  usage?: { prompt_tokens?: unknown; completion_tokens?: unknown } | null;
  error?: { message?: unknown } | string | null;
}

export interface LooseDelta {
  content?: unknown;
  reasoning_content?: unknown;
  reasoning?: unknown;
  tool_calls?:
    | { index?: number; id?: string | null; function?: { name?: string | null; arguments?: string | null } }[]
    | null;
}

export const STREAM_DONE = "[DONE]";

/** An empty completion for text that is not a JSON object. */
export function parseCompletion(text: string): LooseCompletion {
  try {
    const parsed: unknown = JSON.parse(text);
    return typeof parsed === "object" && parsed !== null ? parsed : {};
  } catch {
    return {};
  }
}

function tokenCount(value: unknown): number {
  return typeof value === "number" && value >= 0 && value <= 1e9 ? Math.floor(value) : 0;
}

export function usageOf({ usage }: LooseCompletion): Usage | null {
  return usage
    ? { tokens_in: tokenCount(usage.prompt_tokens), tokens_out: tokenCount(usage.completion_tokens) }
    : null;
}

export function errorMessageOf({ error }: LooseCompletion): string | null {
  if (!error) return null;
  return typeof error === "string" ? error : String(error.message ?? JSON.stringify(error));
}

export function finishReasonOf(completion: LooseCompletion): FinishReason | null {
  const reason = completion.choices?.[0]?.finish_reason;
  if (!reason) return null;
  return reason === "length" || reason === "tool_calls" || reason === "content_filter" ? reason : "stop";
}
