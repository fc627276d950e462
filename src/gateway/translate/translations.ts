import { toMessage } from "./anthropic-runner/reply.ts";
import { toChatRequest } from "./anthropic-runner/request.ts";
import { MessageEvents } from "./anthropic-runner/stream.ts";
import { toCompletion } from "./openai-runner/reply.ts";
import { toMessagesRequest } from "./openai-runner/request.ts";
import { CompletionChunks } from "./openai-runner/stream.ts";
import type { Translation } from "./translation.ts";

export { withoutOwnThinking } from "./anthropic-runner/carried.ts";
export { replyAsEvents } from "./reply-as-events.ts";

/** By the format that the runner speaks. */
export const TRANSLATIONS: Record<"openai" | "anthropic", Translation> = {
  openai: {
    request: toMessagesRequest,
    reply: toCompletion,
    stream: (request) => new CompletionChunks(request),
  },
  anthropic: {
    request: toChatRequest,
    reply: toMessage,
    stream: (request) => new MessageEvents(request),
  },
};
