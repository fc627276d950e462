// Fits a turn's input to a runtime that takes less than all of a chat completion request.
import type { BackendDefinition } from "../../src/backends/definition.ts";
import { RockpoolError } from "../../src/errors.ts";
import { type ChatInput, type ChatMessage, contentText, isInstruction } from "../../src/openai/chat.ts";
import type { History } from "../sessions/session.ts";

type Part = Extract<ChatMessage["content"], unknown[]>[number];

export function badInput(param: string, message: string): RockpoolError {
  return new RockpoolError("invalid_request", message, { param });
}

function imagesOf({ content }: ChatMessage): Part[] {
  return Array.isArray(content) ? content.filter(({ type }) => type === "image_url") : [];
}

export function requireAccepted(
  { messages, tools, tool_choice }: ChatInput,
  accepts: BackendDefinition["accepts"],
): void {
  if (!accepts.includes("images") && messages.some((message) => imagesOf(message).length > 0))
    throw badInput(
      "messages",
      "This agent's backend cannot be sent images. Send text, or use another agent.",
    );
  if (accepts.includes("tools")) return;
  const refusal = "This agent's backend cannot use a caller's tools. Leave them out, or use another agent.";
  if (tools?.length && tool_choice !== "none") throw badInput("tools", refusal);
  if (messages.some(({ role, tool_calls }) => role === "tool" || role === "function" || tool_calls?.length))
    throw badInput("messages", refusal);
}

export function instructionsOf(messages: ChatMessage[]): string {
  return messages
    .filter(isInstruction)
    .map(({ content }) => contentText(content))
    .join("\n\n");
}

function tagged(tag: string, text: string): string {
  return text && `<${tag}>\n${text}\n</${tag}>\n\n`;
}

/** The last message, after the instructions and the earlier messages if there are any. */
export function asOneText(messages: ChatMessage[]): string {
  const said = messages.filter((message) => !isInstruction(message));
  const last = said.pop();
  if (last?.role !== "user")
    throw badInput(
      "messages",
      "This agent's backend answers only a user's message. End `messages` with one.",
    );
  const earlier = said.map(({ role, content }) => `<${role}>${contentText(content)}</${role}>`).join("\n");
  return (
    tagged("instructions", instructionsOf(messages)) +
    tagged("earlier_messages", earlier) +
    contentText(last.content)
  );
}

/** The images follow the text, in which a marker stands for each. */
function asOneMessage(messages: ChatMessage[]): ChatMessage {
  const [first, second] = messages;
  if (first?.role === "user" && !second) return first;
  const text = asOneText(messages);
  const images = messages.flatMap(imagesOf);
  return { role: "user", content: images.length > 0 ? [{ type: "text", text }, ...images] : text };
}

export function foldMessages(
  messages: ChatMessage[],
  shape: BackendDefinition["chat_messages"],
): ChatMessage[] {
  if (shape === "any") return messages;
  const system = instructionsOf(messages);
  if (shape === "user" || !system) return [asOneMessage(messages)];
  return [
    { role: "system", content: system },
    asOneMessage(messages.filter((message) => !isInstruction(message))),
  ];
}

/** For a runtime that takes one text and nothing else. */
export function requirePlainText(input: ChatInput): void {
  requireAccepted(input, []);
  if (input.response_format && input.response_format.type !== "text")
    throw badInput(
      "response_format",
      "This agent's backend cannot be given a `response_format`. Ask for the format in the message.",
    );
  if (!contentText(input.messages.findLast((message) => !isInstruction(message))?.content).trim())
    throw badInput("messages", "The message is empty. Send some text.");
}

/** The turn as one text, with as much of its session's past as fits in `maxBytes` of JSON. */
export function textWithin(history: History, maxBytes: number): string {
  for (;;) {
    const text = asOneText(history.messages());
    const bytes = Buffer.byteLength(JSON.stringify(text).slice(1, -1));
    if (bytes <= maxBytes) return text;
    if (!history.showLess())
      throw new RockpoolError(
        "body_too_large",
        `With the agent's instructions the message is ${bytes} bytes, and its backend takes ${maxBytes}. Send less.`,
        { param: "messages" },
      );
  }
}
