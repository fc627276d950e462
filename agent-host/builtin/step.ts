import { RockpoolError } from "../../src/errors.ts";
import { truncate } from "../../src/text/characters.ts";
import type { FinishReason, RunEvent } from "../../src/turns/events.ts";
import type { ModelPart } from "./model.ts";

const ID_UNITS = 512;

export interface ModelCall {
  id: string;
  name: string;
  arguments: string;
  by: "agent" | "caller";
  /** Gemini refuses a tool's result unless this comes back with the call. */
  signature?: string;
}

/** One whole reply of the model. */
export interface Step {
  text: string;
  reasoning: string;
  calls: ModelCall[];
  /** Why it ended before the model meant it to. */
  cutShort: FinishReason | null;
}

export function modelError(failure: unknown): RockpoolError {
  if (failure instanceof RockpoolError) return failure;
  const said = (failure as { message?: string } | null)?.message ?? String(failure);
  return new RockpoolError("provider_error", `The model's reply could not be read: ${truncate(said, 1_000)}`);
}

/** Turns the model's streams into turn events. */
export class Narrator {
  readonly #emit: (event: RunEvent) => void;
  readonly #isCallers: (name: string) => boolean;
  #hasSpoken = false;

  constructor(emit: (event: RunEvent) => void, isCallers: (name: string) => boolean) {
    this.#emit = emit;
    this.#isCallers = isCallers;
  }

  async read(stream: AsyncIterable<ModelPart>): Promise<Step> {
    const step: Step = { text: "", reasoning: "", calls: [], cutShort: null };
    const calls = new Map<string, ModelCall>();
    for await (const part of stream) {
      if (part.type === "error") throw part.error;
      if (part.type === "text-delta" && part.delta) {
        // A reader of the text alone would otherwise see two steps' sentences run together.
        this.#emit({ type: "text", text: (this.#hasSpoken && !step.text ? "\n\n" : "") + part.delta });
        this.#hasSpoken = true;
        step.text += part.delta;
      } else if (part.type === "reasoning-delta") {
        this.#emit({ type: "reasoning", text: part.delta });
        step.reasoning += part.delta;
      } else if (part.type === "tool-input-start") {
        const call: ModelCall = {
          id: part.id.slice(0, ID_UNITS),
          name: part.toolName.slice(0, ID_UNITS),
          arguments: "",
          by: this.#isCallers(part.toolName) ? "caller" : "agent",
        };
        calls.set(part.id, call);
        step.calls.push(call);
        this.#continue(call, "");
      } else if (part.type === "tool-input-delta") {
        this.#continue(calls.get(part.id), part.delta);
      } else if (part.type === "tool-call") {
        const call = calls.get(part.toolCallId);
        const signature = part.providerMetadata?.gateway?.thoughtSignature;
        if (call && typeof signature === "string") call.signature = signature;
        if (!call?.arguments) this.#continue(call, part.input || "{}");
      } else if (part.type === "finish") {
        const { unified } = part.finishReason;
        step.cutShort =
          unified === "length" ? "length" : unified === "content-filter" ? "content_filter" : null;
      }
    }
    return step;
  }

  #continue(call: ModelCall | undefined, text: string): void {
    if (!call) return;
    call.arguments += text;
    this.#emit({ type: "tool_call", id: call.id, name: call.name, arguments: text, by: call.by });
  }
}
