import {
  jsonSchema,
  type LanguageModel,
  stepCountIs,
  streamText,
  type TextStreamPart,
  type ToolSet,
  tool,
} from "ai";
import { messageOf, RockpoolError } from "../../src/errors.ts";
import type { ChatInput } from "../../src/openai/chat.ts";
import { truncate } from "../../src/text/characters.ts";
import type { FinishReason, Outcome, RunEvent } from "../../src/turns/events.ts";
import { completed, endedBy } from "../../src/turns/outcomes.ts";

const MAX_STEPS = 25;
const ID_UNITS = 512;

interface LoopOptions {
  model: LanguageModel;
  ownTools: ToolSet;
  input: ChatInput;
  signal: AbortSignal;
  emit(event: RunEvent): void;
  /** Called after a tool has acted, so that a crash cannot make the agent forget that it did. */
  checkpoint(): Promise<void>;
}

/** With no `execute`, the SDK hands a call back instead of running it. */
function callerToolsOf({ tools }: ChatInput): ToolSet {
  const entries = (tools ?? []).map(({ function: { name, description, parameters, strict } }) => [
    name,
    tool({
      description: description ?? undefined,
      strict: strict ?? undefined,
      inputSchema: jsonSchema(parameters ?? { type: "object", properties: {} }),
    }),
  ]);
  return Object.fromEntries(entries);
}

/** Turns the SDK's stream into turn events. */
class Narrator {
  calledCaller = false;
  readonly #emit: LoopOptions["emit"];
  readonly #isCallers: (name: string) => boolean;
  readonly #calls = new Map<string, { name: string; hasArguments: boolean }>();
  #hasSpoken = false;
  #separator = "";

  constructor(emit: LoopOptions["emit"], isCallers: (name: string) => boolean) {
    this.#emit = emit;
    this.#isCallers = isCallers;
  }

  tell(part: TextStreamPart<ToolSet>): void {
    if (part.type === "start-step") {
      // A reader of the text alone would otherwise see two steps' sentences run together.
      this.#separator = this.#hasSpoken ? "\n\n" : "";
    } else if (part.type === "text-delta" && part.text) {
      this.#emit({ type: "text", text: this.#separator + part.text });
      this.#hasSpoken = true;
      this.#separator = "";
    } else if (part.type === "reasoning-delta") {
      this.#emit({ type: "reasoning", text: part.text });
    } else if (part.type === "tool-input-start") {
      this.#calls.set(part.id, { name: part.toolName, hasArguments: false });
      this.#arguments(part.id, "");
    } else if (part.type === "tool-input-delta") {
      this.#arguments(part.id, part.delta);
    } else if (part.type === "tool-call") {
      if (!this.#calls.get(part.toolCallId)?.hasArguments)
        this.#arguments(part.toolCallId, JSON.stringify(part.input ?? {}));
    } else if (
      (part.type === "tool-result" || part.type === "tool-error") &&
      !this.#isCallers(part.toolName)
    ) {
      const output = part.type === "tool-result" ? String(part.output) : messageOf(part.error);
      this.#emit({
        type: "tool_result",
        id: part.toolCallId.slice(0, ID_UNITS),
        output,
        is_error: part.type === "tool-error",
      });
    }
  }

  #arguments(id: string, text: string): void {
    const call = this.#calls.get(id);
    if (!call) return;
    call.hasArguments ||= text !== "";
    const by = this.#isCallers(call.name) ? "caller" : "agent";
    this.calledCaller ||= by === "caller";
    this.#emit({
      type: "tool_call",
      id: id.slice(0, ID_UNITS),
      name: call.name.slice(0, ID_UNITS),
      arguments: text,
      by,
    });
  }
}

function modelError(failure: unknown): RockpoolError {
  if (failure instanceof RockpoolError) return failure;
  const said = (failure as { message?: string } | null)?.message ?? String(failure);
  return new RockpoolError("provider_error", `The model's reply could not be read: ${truncate(said, 1_000)}`);
}

/** Calls the model and runs the agent's tools until the model has answered, or wants one of the caller's tools. */
export async function runLoop({
  model,
  ownTools,
  input,
  signal,
  emit,
  checkpoint,
}: LoopOptions): Promise<Outcome> {
  const callerTools = callerToolsOf(input);
  const isCallers = (name: string): boolean => Object.hasOwn(callerTools, name);
  // A caller that forces or forbids tool calls means its own tools.
  const offersOwn = (input.tool_choice ?? "auto") === "auto";
  const narrator = new Narrator(emit, isCallers);
  const failed = new AbortController();
  const { fullStream } = streamText({
    model,
    prompt: "(replaced by the session's messages)",
    tools: { ...(offersOwn && ownTools), ...callerTools },
    stopWhen: [
      stepCountIs(MAX_STEPS),
      ({ steps }) => steps.at(-1)?.toolCalls.some(({ toolName }) => isCallers(toolName)) ?? false,
    ],
    abortSignal: AbortSignal.any([signal, failed.signal]),
    maxRetries: 0,
    onError: () => {},
  });

  let reason: FinishReason = "stop";
  try {
    for await (const part of fullStream) {
      if (part.type === "error") throw part.error;
      narrator.tell(part);
      if (part.type === "tool-result") await checkpoint();
      if (part.type !== "finish-step") continue;
      // A last step that still wanted tools was stopped by the step limit.
      const isShort = part.finishReason === "length" || part.finishReason === "tool-calls";
      reason = isShort ? "length" : part.finishReason === "content-filter" ? "content_filter" : "stop";
      if (narrator.calledCaller && part.finishReason !== "length") reason = "tool_calls";
    }
  } catch (error) {
    failed.abort();
    return endedBy(modelError(error));
  }
  return completed(reason);
}
