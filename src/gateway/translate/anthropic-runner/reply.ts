import { randomText } from "../../../ids.ts";
import { isObject, type JsonObject, objectOf, objectsOf, textOf } from "../../json.ts";
import type { Tokens } from "../../tokens.ts";
import { inputOf, partsOf } from "../common.ts";
import { hiddenBlock, type ReasoningField, signatureOf } from "./carried.ts";
import { ToolUses } from "./tools.ts";

export type Piece =
  | { kind: "text" | ReasoningField; text: string }
  /** A whole block that carries something for the provider. */
  | { kind: "hidden"; block: JsonObject };

/** All but the tool calls of a message, or of a chunk's delta. */
export function piecesOf(message: JsonObject, model: unknown): Piece[] {
  const said = partsOf(message.content).map((part) => textOf(part.text));
  // Providers that fill both fields put the same text in each.
  const field = textOf(message.reasoning_content) ? "reasoning_content" : "reasoning";
  const pieces: Piece[] = [
    { kind: field, text: textOf(message[field]) },
    ...objectsOf(message.reasoning_details)
      .filter((detail) => detail.type === "reasoning.encrypted")
      .map((detail): Piece => ({ kind: "hidden", block: hiddenBlock(model, { detail }) })),
    { kind: "text", text: said.join("") + textOf(message.refusal) },
  ];
  return pieces.filter((piece) => piece.kind === "hidden" || piece.text !== "");
}

export function headOf(completion: JsonObject, request: JsonObject): JsonObject {
  return {
    id: `msg_${randomText(24)}`,
    type: "message",
    role: "assistant",
    model: completion.model ?? request.model,
  };
}

export function usageOf(tokens: Tokens): JsonObject {
  return {
    input_tokens: Math.max(0, tokens.input - tokens.cache_read - tokens.cache_write),
    cache_read_input_tokens: tokens.cache_read,
    cache_creation_input_tokens: tokens.cache_write,
    output_tokens: tokens.output,
    output_tokens_details: { thinking_tokens: tokens.reasoning },
  };
}

export interface Ending {
  finishReason: unknown;
  /** The stop sequence that was met, which only some servers tell. */
  matched: unknown;
  isRefused: boolean;
  hasCalls: boolean;
}

/** Calls count for more than `stop`, with which several providers end them. */
export function stopOf(
  { finishReason, matched, isRefused, hasCalls }: Ending,
  request: JsonObject,
): JsonObject {
  const stop = (reason: string): JsonObject => ({ stop_reason: reason, stop_sequence: null });
  if (isRefused || finishReason === "content_filter") return stop("refusal");
  if (finishReason === "length") return stop("max_tokens");
  if (finishReason === "model_length") return stop("model_context_window_exceeded");
  if (hasCalls) return stop("tool_use");
  const isAsked = Array.isArray(request.stop_sequences) && request.stop_sequences.includes(matched);
  return isAsked ? { stop_reason: "stop_sequence", stop_sequence: matched } : stop("end_turn");
}

function blockOf(piece: Piece, model: unknown): JsonObject {
  if (piece.kind === "hidden") return piece.block;
  if (piece.kind === "text") return { type: "text", text: piece.text };
  return { type: "thinking", thinking: piece.text, signature: signatureOf(model, { field: piece.kind }) };
}

export function toMessage(reply: JsonObject, request: JsonObject, tokens: Tokens): JsonObject {
  const [choice = {}] = objectsOf(reply.choices);
  const message = objectOf(choice.message);
  const uses = new ToolUses(request);
  const calls = objectsOf(message.tool_calls).flatMap(({ id, function: called, extra_content }) => {
    const { name, arguments: args } = objectOf(called);
    if (!textOf(name)) return [];
    const use = { ...uses.next(textOf(id), textOf(name)), input: inputOf(args) };
    return isObject(extra_content)
      ? [hiddenBlock(request.model, { call: use.id, extra_content }), use]
      : [use];
  });
  const ending = {
    finishReason: choice.finish_reason,
    matched: choice.stop_reason,
    isRefused: Boolean(message.refusal),
    hasCalls: calls.length > 0,
  };
  return {
    ...headOf(reply, request),
    content: [...piecesOf(message, request.model).map((piece) => blockOf(piece, request.model)), ...calls],
    ...stopOf(ending, request),
    usage: usageOf(tokens),
  };
}
