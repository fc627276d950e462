import { serverEvent } from "../../text/sse.ts";
import { type JsonObject, objectOf, objectsOf, textOf } from "../json.ts";
import { present, unlessEmpty } from "./common.ts";
import { BlockWriter, DONE_EVENT, namedEvent } from "./events.ts";

function completionAsEvents({ choices, usage, ...completion }: JsonObject): string {
  const head = { ...completion, object: "chat.completion.chunk" };
  const deltas = objectsOf(choices).map(({ message, ...choice }, position) => {
    const calls = objectsOf(objectOf(message).tool_calls);
    const tool_calls = unlessEmpty(calls.map((call, index) => ({ type: "function", ...call, index })));
    return {
      index: position,
      ...choice,
      delta: { role: "assistant", ...objectOf(message), tool_calls },
      finish_reason: choice.finish_reason ?? (tool_calls ? "tool_calls" : "stop"),
    };
  });
  const usageEvent = usage ? serverEvent({ ...head, choices: [], usage }) : "";
  return serverEvent({ ...head, choices: deltas }) + usageEvent + DONE_EVENT;
}

/** Clients read these blocks from their deltas, and not from their start. */
function blockAsEvents(writer: BlockWriter, block: JsonObject): string {
  if (block.type === "text")
    return (
      writer.start({ ...block, text: "" }) + writer.delta({ type: "text_delta", text: textOf(block.text) })
    );
  if (block.type === "thinking")
    return (
      writer.start({ ...block, thinking: "", signature: "" }) +
      writer.delta({ type: "thinking_delta", thinking: textOf(block.thinking) }) +
      writer.delta({ type: "signature_delta", signature: textOf(block.signature) })
    );
  if (block.type === "tool_use" || block.type === "server_tool_use")
    return (
      writer.start({ ...block, input: {} }) +
      writer.delta({ type: "input_json_delta", partial_json: JSON.stringify(objectOf(block.input)) })
    );
  return writer.start(block);
}

function messageAsEvents({ content, stop_reason, stop_sequence, stop_details, ...rest }: JsonObject): string {
  const writer = new BlockWriter();
  const usage = objectOf(rest.usage);
  const message = { ...rest, content: [], stop_reason: null, stop_sequence: null, usage };
  const delta = {
    stop_reason: stop_reason ?? "end_turn",
    stop_sequence: stop_sequence ?? null,
    ...present({ stop_details }),
  };
  return [
    namedEvent("message_start", { message }),
    ...objectsOf(content).map((block) => blockAsEvents(writer, block)),
    writer.stop(),
    namedEvent("message_delta", { delta, usage }),
    namedEvent("message_stop"),
  ].join("");
}

/** For a provider that ignores `stream`. A runner that asked for one would read its answer as empty. */
export function replyAsEvents(format: "openai" | "anthropic", reply: JsonObject): string {
  return format === "openai" ? completionAsEvents(reply) : messageAsEvents(reply);
}
