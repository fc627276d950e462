import { type ChatMessage, contentText } from "../../src/openai/chat.ts";
import { truncate } from "../../src/text/characters.ts";

/** On the low side for English, so that code and other scripts still fit. */
const BYTES_PER_TOKEN = 3;
const TOKENS_PER_MESSAGE = 4;
const TOKENS_PER_IMAGE = 1_500;
/** With a caller's 20 MB, history must still fit the gateway's limit. */
const HISTORY_BYTES = 3 * 1024 * 1024;
const KEPT_IMAGE_UNITS = 1024 * 1024;
const SHORT_RESULT_UNITS = 300;
const SHORTENED = "\n[The rest is left out, to fit the window.]";

/** A question and all that answered it. History is trimmed by whole exchanges, so no tool result loses its call. */
export interface Exchange {
  id: string | null;
  messages: ChatMessage[];
}

export function estimateTokens(messages: ChatMessage[]): number {
  let tokens = 0;
  for (const { content, tool_calls } of messages) {
    const images = Array.isArray(content) ? content.filter((part) => part.type === "image_url").length : 0;
    const bytes =
      Buffer.byteLength(contentText(content)) +
      (tool_calls ? Buffer.byteLength(JSON.stringify(tool_calls)) : 0);
    tokens += TOKENS_PER_MESSAGE + images * TOKENS_PER_IMAGE + Math.ceil(bytes / BYTES_PER_TOKEN);
  }
  return tokens;
}

/** The newest exchanges that fit. */
export function newestWithin(exchanges: Exchange[], maxTokens: number): Exchange[] {
  let tokens = 0;
  let bytes = 0;
  const firstTooOld = exchanges.findLastIndex(({ messages }) => {
    tokens += estimateTokens(messages);
    bytes += Buffer.byteLength(JSON.stringify(messages));
    return tokens > maxTokens || bytes > HISTORY_BYTES;
  });
  return exchanges.slice(firstTooOld + 1);
}

/** One large image would otherwise push all the rest out of the history. */
export function withoutLargeImages(message: ChatMessage): ChatMessage {
  if (!Array.isArray(message.content)) return message;
  const content = message.content.map((part) =>
    part.type === "image_url" && part.image_url.url.length > KEPT_IMAGE_UNITS
      ? ({ type: "text", text: "[image]" } as const)
      : part,
  );
  return { ...message, content };
}

/** Cuts tools' results in place, oldest first, until the messages fit. False if it cut none. */
export function shortenResults(messages: ChatMessage[], maxTokens: number): boolean {
  let excess = estimateTokens(messages) - maxTokens;
  let hasCut = false;
  for (const message of messages) {
    if (excess <= 0) break;
    const text = message.role === "tool" ? contentText(message.content) : "";
    if (text.length <= SHORT_RESULT_UNITS + SHORTENED.length) continue;
    excess -= estimateTokens([message]);
    message.content = truncate(text, SHORT_RESULT_UNITS) + SHORTENED;
    excess += estimateTokens([message]);
    hasCut = true;
  }
  return hasCut;
}
