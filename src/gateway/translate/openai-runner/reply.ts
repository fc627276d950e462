import { RockpoolError } from "../../../errors.ts";
import { randomText } from "../../../ids.ts";
import { type JsonObject, objectOf, objectsOf, textOf } from "../../json.ts";
import type { Tokens } from "../../tokens.ts";
import { present, unlessEmpty } from "../common.ts";

/** The fields that a completion shares with each of its chunks. */
export function headOf(message: JsonObject, request: JsonObject): JsonObject {
  return {
    id: textOf(message.id) || `chatcmpl-${randomText(24)}`,
    created: Math.floor(Date.now() / 1000),
    model: message.model ?? request.model,
  };
}

export function usageOf(tokens: Tokens): JsonObject {
  return {
    prompt_tokens: tokens.input,
    completion_tokens: tokens.output,
    total_tokens: tokens.input + tokens.output,
    prompt_tokens_details: { cached_tokens: tokens.cache_read, cache_write_tokens: tokens.cache_write },
    completion_tokens_details: { reasoning_tokens: tokens.reasoning },
  };
}

/** `ending` is a message, or the delta that ends one. */
export function endingOf(ending: JsonObject, hasCalls: boolean): { reason: string; refusal: string | null } {
  switch (ending.stop_reason) {
    case "max_tokens":
    case "model_context_window_exceeded":
    case "pause_turn":
      return { reason: "length", refusal: null };
    case "refusal":
      return { reason: "content_filter", refusal: textOf(objectOf(ending.stop_details).explanation) || null };
    case "schema_enforcement_failed":
      // No finish reason tells a runner not to act on a reply.
      throw new RockpoolError("provider_error", "The model's reply did not match its schema. Try again.");
    default:
      return { reason: hasCalls ? "tool_calls" : "stop", refusal: null };
  }
}

export function toolCallOf(block: JsonObject, args: string): JsonObject {
  const id = textOf(block.id) || `call_${randomText(24)}`;
  return { id, type: "function", function: { name: block.name, arguments: args } };
}

export function toCompletion(reply: JsonObject, request: JsonObject, tokens: Tokens): JsonObject {
  const blocks = objectsOf(reply.content);
  const joined = (type: string): string | null =>
    blocks.map((block) => (block.type === type ? textOf(block[type]) : "")).join("") || null;
  const calls = blocks
    .filter((block) => block.type === "tool_use")
    .map((block) => toolCallOf(block, JSON.stringify(objectOf(block.input))));
  const { reason, refusal } = endingOf(reply, calls.length > 0);
  const message = {
    role: "assistant",
    content: joined("text") ?? (calls.length > 0 ? null : ""),
    refusal,
    ...present({ reasoning_content: joined("thinking"), tool_calls: unlessEmpty(calls) }),
  };
  return {
    ...headOf(reply, request),
    object: "chat.completion",
    choices: [{ index: 0, message, logprobs: null, finish_reason: reason }],
    usage: usageOf(tokens),
  };
}
