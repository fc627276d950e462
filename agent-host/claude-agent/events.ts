import { RockpoolError } from "../../src/errors.ts";
import type { Outcome, RunEvent } from "../../src/turns/events.ts";
import { completed, endedBy } from "../../src/turns/outcomes.ts";
import { type SdkMessage, type SdkResult, textOf } from "./sdk.ts";

/** Text comes from the stream's deltas, and tool calls from whole messages. */
export function* eventsOf(message: Exclude<SdkMessage, SdkResult>): Generator<RunEvent> {
  if (message.parent_tool_use_id) return;
  if (message.type === "stream_event") {
    const { text, thinking } = message.event.delta ?? {};
    if (thinking) yield { type: "reasoning", text: thinking };
    if (text) yield { type: "text", text };
  }
  if (message.type !== "assistant" && message.type !== "user") return;
  const { content } = message.message;
  for (const block of typeof content === "string" ? [] : content) {
    if (block.type === "tool_use") {
      const { id, name, input } = block;
      yield { type: "tool_call", id, name, arguments: JSON.stringify(input), by: "agent" };
      // No grant judges its own tools, but they are audited. The Tenant audits the platform's.
      if (!name.startsWith("mcp__rockpool__"))
        yield { type: "tool_decision", id, name, decision: "allowed", target: "", reason: null };
    } else if (block.type === "tool_result") {
      const { tool_use_id: id, is_error = false } = block;
      yield { type: "tool_result", id, output: textOf(block.content), is_error };
    }
  }
}

export function outcomeOf(ending: SdkResult): Outcome {
  if (!ending.is_error) return completed(ending.stop_reason === "max_tokens" ? "length" : "stop");
  const message = `The Claude Agent SDK failed: ${ending.errors?.join(" ") || ending.result || ending.subtype}`;
  return endedBy(new RockpoolError("runner_failed", message));
}
