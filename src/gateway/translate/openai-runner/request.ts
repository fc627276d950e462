import { type JsonObject, objectOf, objectsOf, textOf } from "../../json.ts";
import { messagesOf, numberOf, present, textPart, unlessEmpty, untranslatable } from "../common.ts";
import { takesSampling, thinkingModeOf } from "../models.ts";
import { type Turn, toTurns } from "./messages.ts";
import { toolSettingsOf } from "./tools.ts";

const EFFORTS = new Map([
  ["minimal", { effort: "low", budget: 1_024 }],
  ["low", { effort: "low", budget: 2_048 }],
  ["medium", { effort: "medium", budget: 8_192 }],
  ["high", { effort: "high", budget: 16_384 }],
  // Not every model that takes an effort takes `xhigh`.
  ["xhigh", { effort: "high", budget: 24_576 }],
  ["max", { effort: "max", budget: 24_576 }],
]);

function refuseWhatWouldBeMissed(request: JsonObject): void {
  if ((numberOf(request.n) ?? 1) > 1) throw untranslatable("`n` above 1", "n");
  for (const field of ["audio", "functions", "logprobs", "web_search_options"])
    if (request[field]) throw untranslatable(`\`${field}\``, field);
}

function reasoningOf(request: JsonObject, turns: Turn[], choice?: JsonObject): JsonObject {
  const level = EFFORTS.get(textOf(request.reasoning_effort ?? objectOf(request.reasoning).effort));
  const mode = thinkingModeOf(textOf(request.model));
  const last = turns.at(-1);
  // Thinking goes with neither a forced tool nor a reply that is already begun.
  const isForced = choice?.type === "any" || choice?.type === "tool" || last?.role === "assistant";
  if (!level || mode === "none") return {};
  if (mode === "adaptive")
    return { effort: level.effort, thinking: isForced ? null : { type: "adaptive", display: "summarized" } };
  // With a budget, a tool's result must follow the signed thinking that led to the call.
  if (isForced || last?.content[0]?.type === "tool_result") return {};
  return { thinking: { type: "enabled", budget_tokens: level.budget } };
}

/** Claude's temperature ends at 1, and it takes that or `top_p` but not both. */
function samplingOf(request: JsonObject): JsonObject {
  if (!takesSampling(textOf(request.model))) return {};
  const temperature = numberOf(request.temperature);
  return temperature === undefined ? { top_p: request.top_p } : { temperature: Math.min(temperature, 1) };
}

/** Anthropic enforces only a schema whose objects are closed. Any other is asked for in words. */
function outputOf(request: JsonObject): { format?: JsonObject; instruction?: string } {
  const { type, json_schema } = objectOf(request.response_format);
  if (type !== "json_object" && type !== "json_schema") return {};
  const { schema } = objectOf(json_schema);
  if (objectOf(schema).additionalProperties === false) return { format: { type: "json_schema", schema } };
  const shape = schema ? ` It must match this JSON Schema: ${JSON.stringify(schema)}` : "";
  return { instruction: `Reply with one JSON object and nothing else, not even a code fence.${shape}` };
}

/** Anthropic refuses a blank one. */
function stopSequencesOf({ stop }: JsonObject): string[] {
  return [stop]
    .flat()
    .map(textOf)
    .filter((sequence) => sequence.trim());
}

/** An OpenAI runner counts on caching that it never asks for. A write costs extra, so one-off calls get none. */
function defaultCaching(turns: Turn[], system: JsonObject[], tools: JsonObject[]): JsonObject | undefined {
  const blocks = [...tools, ...system, ...turns.flatMap((turn) => turn.content)];
  if (blocks.some((block) => block.cache_control)) return undefined;
  return tools.length > 0 || turns.length > 2 ? { type: "ephemeral" } : undefined;
}

export function toMessagesRequest(request: JsonObject): JsonObject {
  refuseWhatWouldBeMissed(request);
  const { system, turns } = toTurns(messagesOf(request));
  const { tools, tool_choice } = toolSettingsOf(request);
  const { thinking, effort } = reasoningOf(request, turns, tool_choice);
  const { format, instruction } = outputOf(request);
  return present({
    model: request.model,
    max_tokens: request.max_completion_tokens ?? request.max_tokens,
    stream: request.stream,
    system: unlessEmpty(instruction ? [...system, textPart(instruction)] : system),
    messages: turns,
    tools,
    tool_choice,
    thinking,
    ...(thinking ? {} : samplingOf(request)),
    output_config: effort || format ? present({ effort, format }) : undefined,
    stop_sequences: unlessEmpty(stopSequencesOf(request)),
    cache_control: request.cache_control ?? defaultCaching(turns, system, objectsOf(tools)),
  });
}
