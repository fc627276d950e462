import type { IncomingMessage } from "node:http";
import { placeholder } from "../../src/backends/template.ts";
import { RockpoolError } from "../../src/errors.ts";
import { randomText } from "../../src/ids.ts";
import {
  errorMessageOf,
  finishReasonOf,
  type LooseCompletion,
  type LooseDelta,
  parseCompletion,
  STREAM_DONE,
  usageOf,
} from "../../src/openai/completion.ts";
import type { AgentSpec } from "../../src/protocol/frames.ts";
import { readServerEvents } from "../../src/text/sse.ts";
import type { FinishReason, RunEvent, Usage } from "../../src/turns/events.ts";
import { completed } from "../../src/turns/outcomes.ts";
import type { Instance } from "../runners/instance.ts";
import { type Adapter, fillFor, postToRunner, quote, readWhole } from "./adapter.ts";
import { converse, sessionMarks } from "./conversation.ts";
import { foldMessages, requireAccepted } from "./input.ts";

const ID_UNITS = 512;

/** Yields null for `[DONE]`. A backend that ignores `stream` gives one whole completion. */
async function* completionsOf(
  response: IncomingMessage,
  ignored: string[],
): AsyncGenerator<LooseCompletion | null> {
  if (response.headers["content-type"]?.includes("event-stream")) {
    for await (const { event = "", data } of readServerEvents(response))
      if (!ignored.includes(event)) yield data.trim() === STREAM_DONE ? null : parseCompletion(data);
    return;
  }
  const completion = parseCompletion(await readWhole(response));
  if (!completion.choices && !completion.error) {
    throw new RockpoolError(
      "runner_failed",
      "The runner's answer was not a chat completion. Check the backend's `chat_path`.",
    );
  }
  yield completion;
  yield null;
}

/** `calls` remembers each tool call's id and name, which only its first delta carries. */
function* eventsOf(delta: LooseDelta, calls: Map<number, { id: string; name: string }>): Generator<RunEvent> {
  const reasoning = delta.reasoning_content ?? delta.reasoning;
  if (typeof reasoning === "string" && reasoning) yield { type: "reasoning", text: reasoning };
  if (typeof delta.content === "string" && delta.content) yield { type: "text", text: delta.content };
  for (const [position, { index = position, id, function: called }] of (delta.tool_calls ?? []).entries()) {
    const givenId = id ? String(id).slice(0, ID_UNITS) : undefined;
    const known = calls.get(index);
    const call =
      known && (!givenId || givenId === known.id)
        ? known
        : { id: givenId ?? `call_${randomText(12)}`, name: String(called?.name ?? "").slice(0, ID_UNITS) };
    calls.set(index, call);
    const given = called?.arguments ?? "";
    yield {
      type: "tool_call",
      ...call,
      arguments: typeof given === "string" ? given : JSON.stringify(given),
      by: "caller",
    };
  }
}

async function relayReply(
  response: IncomingMessage,
  instance: Instance,
  emit: (event: RunEvent) => void,
): Promise<FinishReason> {
  const calls = new Map<number, { id: string; name: string }>();
  let finishReason: FinishReason | null = null;
  let usage: Usage | null = null;
  for await (const completion of completionsOf(response, instance.spec.backend.ignored_events)) {
    if (completion === null) {
      finishReason ??= calls.size > 0 ? "tool_calls" : "stop";
      // Reading to the end lets the connection be used again, but a backend may hold it open.
      if (response.complete) continue;
      break;
    }
    const failure = errorMessageOf(completion);
    if (failure)
      throw new RockpoolError("runner_failed", `The runner reported an error: ${quote(instance, failure)}`);
    const choice = completion.choices?.[0];
    for (const event of eventsOf(choice?.delta ?? choice?.message ?? {}, calls)) emit(event);
    finishReason = finishReasonOf(completion) ?? finishReason;
    usage = usageOf(completion) ?? usage;
  }
  if (!finishReason) throw new Error("its stream ended with no finish reason");
  if (usage) emit({ type: "usage", ...usage });
  return finishReason;
}

/** One of `extra_models` goes as it is, since it may choose among the runtime's own agents. */
function modelFor(instance: Instance, asked: string): string | undefined {
  const { name, chat_model, forward_model_env } = instance.spec.backend;
  if (forward_model_env) return fillFor(instance, placeholder(forward_model_env));
  if (chat_model === null) return undefined;
  return asked === name ? (chat_model ?? name) : asked;
}

/** Any program that serves chat completions. */
export function openAiAdapter(spec: AgentSpec, folder: string): Adapter {
  const { backend } = spec;
  return async (run, instance) => {
    requireAccepted(run.input, backend.accepts);
    return converse(spec, folder, run, async ({ history, session, emit }) => {
      const { fields, headers } = sessionMarks(backend, session, "user");
      const body = {
        ...fields,
        ...run.input,
        messages: foldMessages(history.messages(), backend.chat_messages),
        model: modelFor(instance, run.start.model),
        stream: true,
        stream_options: { include_usage: true },
      };
      const response = await postToRunner(run, instance, backend.chat_path, body, headers);
      return completed(await relayReply(response, instance, emit));
    });
  };
}
