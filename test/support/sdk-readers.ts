// The official SDKs, reading a stream that a test gives them in place of a server.
import Anthropic from "@anthropic-ai/sdk";
import OpenAI from "openai";

function answering(events: string) {
  const headers = { "content-type": "text/event-stream" };
  return { apiKey: "none", maxRetries: 0, fetch: async () => new Response(events, { headers }) };
}

export function readMessage(events: string) {
  const client = new Anthropic(answering(events));
  return client.messages.stream({ model: "any", max_tokens: 1, messages: [] }).finalMessage();
}

export function readCompletion(events: string) {
  const client = new OpenAI(answering(events));
  return client.chat.completions.stream({ model: "any", messages: [] }).finalChatCompletion();
}

/** The data of each event, for what the SDKs' accumulators pass over. */
export function dataOf(events: string) {
  return [...events.matchAll(/^data: (\{.*)$/gm)].map(([, json]) => JSON.parse(json));
}
