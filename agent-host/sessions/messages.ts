import { type ChatMessage, type ChatToolCall, contentText } from "../../src/openai/chat.ts";
import type { ReplyPart } from "../../src/turns/events.ts";

export function asJsonObject(text: string): string {
  try {
    JSON.parse(text);
    return text.trimStart().startsWith("{") ? text : "{}";
  } catch {
    return "{}";
  }
}

/** A reply as the messages that a model would be shown next time. Reasoning is left out. */
export function replyMessages(parts: ReplyPart[]): ChatMessage[] {
  const messages: ChatMessage[] = [];
  let step: (ChatMessage & { tool_calls?: ChatToolCall[] }) | undefined;
  for (const part of parts) {
    if (part.type !== "text" && part.type !== "tool_call") continue;
    if (!step || (part.type === "text" && step.tool_calls)) {
      step = { role: "assistant", content: null };
      messages.push(step);
    }
    if (part.type === "text") {
      step.content = contentText(step.content) + part.text;
      continue;
    }
    // Providers refuse history with arguments that are not JSON, as a cut call's are.
    const call: ChatToolCall = {
      id: part.id,
      type: "function",
      function: { name: part.name, arguments: asJsonObject(part.arguments) },
    };
    if (step.tool_calls?.some(({ id }) => id === part.id)) {
      step = { role: "assistant", content: null };
      messages.push(step);
    }
    step.tool_calls = [...(step.tool_calls ?? []), call];
    if (part.result) messages.push({ role: "tool", tool_call_id: part.id, content: part.result.output });
  }
  return messages;
}

/** Providers refuse a tool call with no result, which an interrupted turn or a caller can leave behind. */
export function answerEveryCall(messages: ChatMessage[]): ChatMessage[] {
  const whole: ChatMessage[] = [];
  let waiting: string[] = [];
  for (const message of messages) {
    if (message.role === "tool") {
      waiting = waiting.filter((id) => id !== message.tool_call_id);
    } else {
      for (const id of waiting)
        whole.push({ role: "tool", tool_call_id: id, content: "This call ended with no result." });
      waiting = message.tool_calls?.map(({ id }) => id) ?? [];
    }
    whole.push(message);
  }
  return whole;
}
