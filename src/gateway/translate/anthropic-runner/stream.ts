import { RockpoolError } from "../../../errors.ts";
import { type JsonObject, objectOf, objectsOf, parseObject } from "../../json.ts";
import { NO_TOKENS, type Tokens } from "../../tokens.ts";
import { inputOf } from "../common.ts";
import { BlockWriter, namedEvent } from "../events.ts";
import type { StreamTranslator } from "../translation.ts";
import { hiddenBlock, type ReasoningField, signatureOf } from "./carried.ts";
import { type Ending, headOf, type Piece, piecesOf, stopOf, usageOf } from "./reply.ts";
import { addPiece, type StreamedCall } from "./streamed-calls.ts";
import { ToolUses } from "./tools.ts";

/** The most that may wait behind an unfinished tool call, in UTF-16 units. */
export const MAX_HELD = 4 * 1024 * 1024;

/** What each waiting piece counts for besides its text, so that a flood of tiny ones is bounded too. */
const PIECE_OVERHEAD = 32;

/**
 * Rewrites OpenAI's chunks as Anthropic's events. Chunks may interleave their calls, but blocks come one at a
 * time, and a runner may start a tool as its block ends. So the earliest unfinished call streams, and the rest waits.
 */
export class MessageEvents implements StreamTranslator {
  readonly #request: JsonObject;
  readonly #uses: ToolUses;
  readonly #writer = new BlockWriter();
  readonly #calls: StreamedCall[] = [];
  readonly #ending: Ending = { finishReason: null, matched: null, isRefused: false, hasCalls: false };
  #callsWritten = 0;
  #waiting: Piece[] = [];
  #waitingSize = 0;
  #open: "text" | ReasoningField | "call" | undefined;
  #hasBegun = false;

  constructor(request: JsonObject) {
    this.#request = { model: request.model, stop_sequences: request.stop_sequences };
    this.#uses = new ToolUses(request);
  }

  push(chunk: JsonObject): string {
    const [choice = {}] = objectsOf(chunk.choices);
    const delta = objectOf(choice.delta);
    this.#ending.finishReason = choice.finish_reason || this.#ending.finishReason;
    this.#ending.matched ??= choice.stop_reason;
    this.#ending.isRefused ||= Boolean(delta.refusal);
    for (const piece of piecesOf(delta, this.#request.model)) {
      this.#waiting.push(piece);
      this.#waitingSize +=
        PIECE_OVERHEAD + (piece.kind === "hidden" ? JSON.stringify(piece) : piece.text).length;
    }
    const callPieces = objectsOf(delta.tool_calls);
    for (const piece of callPieces) addPiece(this.#calls, piece);
    const events = this.#begin(chunk) + this.#drain(false);
    this.#checkHeld();
    // A long wait would look like a dead connection.
    return events || (callPieces.length > 0 ? namedEvent("ping") : "");
  }

  end(tokens: Tokens): string {
    return [
      this.#begin({}),
      this.#drain(true),
      this.#close(),
      namedEvent("message_delta", { delta: stopOf(this.#ending, this.#request), usage: usageOf(tokens) }),
      namedEvent("message_stop"),
    ].join("");
  }

  #begin(chunk: JsonObject): string {
    if (this.#hasBegun) return "";
    this.#hasBegun = true;
    const empty = { content: [], stop_reason: null, stop_sequence: null, usage: usageOf(NO_TOKENS) };
    return namedEvent("message_start", { message: { ...headOf(chunk, this.#request), ...empty } });
  }

  #drain(isEnd: boolean): string {
    let events = "";
    for (;;) {
      if (this.#open !== "call") events += this.#writeWaiting();
      const call = this.#calls[this.#callsWritten];
      const isReady = call?.isReal && (call.state === "open" || call.state === "whole");
      if (!call || !(isReady || isEnd)) return events;
      if (call.isReal) events += this.#writeCall(call);
      if (call.state !== "whole" && !isEnd) return events;
      // SDKs complete broken JSON, so only the stop reason can say that arguments were cut short.
      if (call.isReal && call.state === "open") this.#ending.finishReason = "length";
      events += this.#close();
      this.#callsWritten++;
    }
  }

  #writeCall(call: StreamedCall): string {
    let events = "";
    if (this.#open !== "call") {
      const use = this.#uses.next(call.id, call.name);
      events += this.#close();
      const extra_content = parseObject(call.extra);
      if (extra_content)
        events += this.#writer.start(hiddenBlock(this.#request.model, { call: use.id, extra_content }));
      events += this.#writer.start({ ...use, input: {} });
      this.#open = "call";
      this.#ending.hasCalls = true;
    }
    const partial_json = call.state === "invalid" ? JSON.stringify(inputOf(call.held)) : call.held;
    call.held = "";
    call.extra = "";
    return partial_json ? events + this.#writer.delta({ type: "input_json_delta", partial_json }) : events;
  }

  #writeWaiting(): string {
    const events = this.#waiting.map((piece) => this.#writePiece(piece)).join("");
    this.#waiting = [];
    this.#waitingSize = 0;
    return events;
  }

  #writePiece(piece: Piece): string {
    if (piece.kind === "hidden") return this.#close() + this.#writer.start(piece.block) + this.#writer.stop();
    const isText = piece.kind === "text";
    let events = "";
    if (this.#open !== piece.kind) {
      const block = isText ? { type: "text", text: "" } : { type: "thinking", thinking: "", signature: "" };
      events = this.#close() + this.#writer.start(block);
      this.#open = piece.kind;
    }
    const { text } = piece;
    return (
      events +
      this.#writer.delta(isText ? { type: "text_delta", text } : { type: "thinking_delta", thinking: text })
    );
  }

  #close(): string {
    const field = this.#open;
    this.#open = undefined;
    if (field !== "reasoning" && field !== "reasoning_content") return this.#writer.stop();
    const signature = signatureOf(this.#request.model, { field });
    return this.#writer.delta({ type: "signature_delta", signature }) + this.#writer.stop();
  }

  #checkHeld(): void {
    const size = this.#calls.reduce((sum, call) => sum + call.size, this.#waitingSize);
    if (size <= MAX_HELD) return;
    throw new RockpoolError(
      "reply_too_large",
      "The model sent too much while a tool call was unfinished. Ask for less at once, or turn off parallel tool calls.",
    );
  }
}
