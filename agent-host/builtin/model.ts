import { createOpenAICompatible } from "@ai-sdk/openai-compatible";
import type { LanguageModel } from "ai";
import { createParser } from "eventsource-parser";
import { errorFromResponse } from "../../src/errors.ts";
import { GATEWAY_HEADERS } from "../../src/gateway/headers.ts";
import type { ChatMessage } from "../../src/openai/chat.ts";
import { errorMessageOf, finishReasonOf, parseCompletion, STREAM_DONE } from "../../src/openai/completion.ts";
import { serverEvent } from "../../src/text/sse.ts";
import type { History } from "../sessions/session.ts";
import type { BuiltinRequest } from "./contract.ts";

interface GatewayAccess {
  url: string;
  token: string;
  model: string;
}

/** Some providers end with `[DONE]` alone, which the SDK takes for a failure. */
function ensureFinishReason(): TransformStream<Uint8Array, Uint8Array> {
  let sawDone = false;
  let sawOutcome = false;
  const parser = createParser({
    onEvent({ data }) {
      const chunk = parseCompletion(data);
      sawDone ||= data.trim() === STREAM_DONE;
      sawOutcome ||= finishReasonOf(chunk) !== null || errorMessageOf(chunk) !== null;
    },
  });
  const decoder = new TextDecoder();
  return new TransformStream({
    transform(chunk, controller) {
      parser.feed(decoder.decode(chunk, { stream: true }));
      controller.enqueue(chunk);
    },
    flush(controller) {
      if (!sawDone || sawOutcome) return;
      controller.enqueue(Buffer.from(serverEvent({ choices: [{ delta: {}, finish_reason: "stop" }] })));
    },
  });
}

/**
 * The model for one turn. The SDK sees only a stand-in prompt and the turn's own steps. History and the
 * caller's settings are already in the wire's format, so they are added here and arrive exactly as they were sent.
 */
export function gatewayModel(
  gateway: GatewayAccess,
  { turn, input }: BuiltinRequest,
  history: History,
): LanguageModel {
  const { messages: _messages, tools, tool_choice, parallel_tool_calls, ...settings } = input;
  const toolSettings = tools?.length ? { tool_choice, parallel_tool_calls } : {};
  const given = Object.fromEntries(
    Object.entries({ ...settings, ...toolSettings }).filter(
      ([, value]) => value !== null && value !== undefined,
    ),
  );

  const call: typeof fetch = async (url, init) => {
    const body = JSON.parse(String(init?.body)) as { messages: ChatMessage[] };
    for (;;) {
      const messages = [...history.messages(), ...body.messages.slice(1)];
      const response = await fetch(url, { ...init, body: JSON.stringify({ ...body, ...given, messages }) });
      if (response.ok) return new Response(response.body?.pipeThrough(ensureFinishReason()), response);
      const error = errorFromResponse(response.status, await response.text());
      if (error.code !== "context_length_exceeded" || !history.showLess()) throw error;
    }
  };

  return createOpenAICompatible({
    // Under this name alone the SDK returns Gemini's thought signatures, without which Gemini refuses a tool's result.
    name: "google",
    baseURL: gateway.url,
    apiKey: gateway.token,
    headers: { [GATEWAY_HEADERS.turn]: turn },
    fetch: call,
  })(gateway.model);
}
