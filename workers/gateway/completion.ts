import { RockpoolError } from "../../src/errors.ts";
import { LIMITS } from "../../src/limits.ts";
import { type LooseCompletion, parseCompletion, STREAM_DONE } from "../../src/openai/stream-watch.ts";
import { readAtMost } from "../../src/text/bytes.ts";
import { chunksOf } from "../../src/text/lines.ts";
import { serverEvent } from "../../src/text/sse.ts";
import type { Redactor } from "./redact.ts";

/** Reads a provider's answer that is not a stream. */
export async function readCompletion(
  response: Response,
  redactor: Redactor,
): Promise<{ text: string; completion: LooseCompletion }> {
  const { bytes } = await readAtMost(chunksOf(response.body), LIMITS.replyBytes);
  const text = redactor.whole(new TextDecoder().decode(bytes));
  const completion = parseCompletion(text);
  if (Array.isArray(completion.choices)) return { text, completion };
  throw new RockpoolError(
    "provider_error",
    "The model provider's answer was not a chat completion. Check the base URL: it often ends in /v1.",
  );
}

/** For a provider that ignores `stream`. A runner that asked for one would read its answer as empty. */
export function asStream(completion: LooseCompletion): string {
  const choices = completion.choices?.map(({ message, ...choice }) => ({
    ...choice,
    delta: { ...message, tool_calls: message?.tool_calls?.map((call, index) => ({ ...call, index })) },
  }));
  return `${serverEvent({ ...completion, object: "chat.completion.chunk", choices })}data: ${STREAM_DONE}\n\n`;
}
