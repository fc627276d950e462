import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readServerEvents } from "../text/sse.ts";
import { callModel } from "./call.ts";
import { CHAT_ENDPOINTS } from "./endpoints.ts";
import { readModelRequest } from "./request.ts";

const KEY = "sk-0123456789abcdef";
const FORMATS = ["openai", "anthropic"] as const;
const PAIRS = FORMATS.flatMap((runner) => FORMATS.map((provider) => ({ runner, provider })));

/** Each gives a stream's events, as lists of lines. Both come to 120 tokens in, 20 of them cached, and 9 out. */
const STREAMS = {
  openai: (pieces: string[]) =>
    [
      ...pieces.map((content) => ({ choices: [{ index: 0, delta: { content } }], usage: null })),
      { choices: [{ index: 0, delta: {}, finish_reason: "stop" }] },
      {
        choices: [],
        usage: { prompt_tokens: 120, completion_tokens: 9, prompt_tokens_details: { cached_tokens: 20 } },
      },
    ]
      .map((chunk) => [`data: ${JSON.stringify(chunk)}`])
      .concat([["data: [DONE]"]]),
  anthropic: (pieces: string[]) =>
    [
      {
        type: "message_start",
        message: { usage: { input_tokens: 100, cache_read_input_tokens: 20, output_tokens: 1 } },
      },
      { type: "content_block_start", index: 0, content_block: { type: "text", text: "" } },
      ...pieces.map((text) => ({
        type: "content_block_delta",
        index: 0,
        delta: { type: "text_delta", text },
      })),
      { type: "content_block_stop", index: 0 },
      {
        type: "message_delta",
        delta: { stop_reason: "end_turn" },
        usage: { input_tokens: null, output_tokens: 9 },
      },
      { type: "message_stop" },
    ].map((event) => [`event: ${event.type}`, `data: ${JSON.stringify(event)}`]),
};

const pieces = fc.array(
  fc.oneof(
    fc.string({ unit: "grapheme", minLength: 1 }),
    fc.constant(KEY),
    fc.constant("\n\ndata: [DONE]\n\n"),
  ),
  {
    minLength: 1,
    maxLength: 5,
  },
);
const habits = fc.record({
  lineEnd: fc.constantFrom("\n", "\r\n", "\r"),
  comment: fc.constantFrom([], [": PROCESSING", ""], [":", "id: 7"], [""]),
  space: fc.constantFrom(": ", ":"),
  mark: fc.constantFrom("", "\ufeff"),
  lastBlank: fc.boolean(),
});
const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });

function bend(events: string[][], { lineEnd, comment, space, mark, lastBlank }) {
  const lines = events.flatMap((event) => [
    ...comment,
    ...event.map((line) => line.replace(": ", space)),
    "",
  ]);
  return Buffer.from(mark + [...lines.slice(0, -1), ...(lastBlank ? ["", ""] : [])].join(lineEnd));
}

function divide(bytes: Uint8Array, lengths: number[]) {
  const chunks = [];
  for (let at = 0; at < bytes.length; at += chunks.at(-1).length)
    chunks.push(bytes.subarray(at, at + lengths[chunks.length % lengths.length]));
  return chunks;
}

/** What the runner gets, and what is settled, when the provider sends these chunks. */
async function relay({ runner, provider }, chunks: Uint8Array[]) {
  const value = {
    messages: [{ role: "user", content: "Hi" }],
    stream: true,
    stream_options: { include_usage: true },
  };
  const text = JSON.stringify(value);
  const settlements = [];
  const connection = { base_url: "https://provider.invalid/v1", key: KEY, format: provider };
  const clocks = { renew_ms: 1e6, first_byte_ms: 1e6, silence_ms: 1e6 };
  const grant = {
    outcome: "granted",
    name: "m",
    model: "m",
    connection,
    max_tokens: null,
    temperature: null,
    ...clocks,
  };
  let sent = "";
  try {
    const reply = await callModel({
      request: readModelRequest(CHAT_ENDPOINTS[runner], { text, value, bytes: text.length }, {}),
      caller: { agent: "", turns: [], repeats: 0 },
      tried: [],
      left: new AbortController().signal,
      send: async () =>
        new Response(ReadableStream.from(chunks), { headers: { "content-type": "text/event-stream" } }),
      ledger: {
        open: async ({ tried }) => (tried.length > 0 ? { outcome: "no_more_models" } : grant),
        settle: async ({ status, charge }) => void settlements.push({ status, ...charge }),
      },
    });
    for await (const piece of reply.body) sent += piece;
  } catch (error) {
    expect(error.code).toBe("provider_error");
  }
  // Half an event would fail to parse here.
  const events = (await Array.fromAsync(readServerEvents([Buffer.from(`${sent}\n`)]))).map(({ data }) =>
    data === "[DONE]" ? { type: "message_stop" } : JSON.parse(data),
  );
  const said = events.map((event) => event.choices?.[0]?.delta.content ?? event.delta?.text ?? "").join("");
  return { sent, said, hasEnd: events.at(-1)?.type === "message_stop", settlements };
}

describe.each(PAIRS)("a runner of $runner on a provider of $provider", (pair) => {
  test("gets the same text at the same charge, wherever the chunks divide it", async () => {
    await fc.assert(
      fc.asyncProperty(pieces, habits, sizes, async (words, habit, lengths) => {
        const bytes = bend(STREAMS[pair.provider](words), habit);
        const { sent, ...result } = await relay(pair, divide(bytes, lengths));
        expect(result).toMatchObject({
          said: words.join("").replaceAll(KEY, "[redacted]"),
          hasEnd: true,
          settlements: [
            { status: "completed", estimated: false, tokens: { input: 120, cache_read: 20, output: 9 } },
          ],
        });
        if (pair.runner === pair.provider)
          expect(sent.trimEnd()).toBe(
            bytes.toString().replace("\ufeff", "").replaceAll(KEY, "[redacted]").trimEnd(),
          );
      }),
    );
  });

  test("gets whole events and is charged once, wherever the stream is cut", async () => {
    const habit = { lineEnd: "\r\n", comment: [": hm", ""], space: ": ", mark: "", lastBlank: true };
    const bytes = bend(STREAMS[pair.provider](["Zwölf ", "😀 Boxkämpfer"]), habit);
    const stopsAt = bytes.indexOf("\r\n", bytes.indexOf(pair.provider === "openai" ? '"stop"' : "end_turn"));
    const countsAt = bytes.indexOf("\r\n", bytes.lastIndexOf("usage"));
    for (let cut = 0; cut <= bytes.length; cut++) {
      const head = bytes.subarray(0, cut);
      const { said, hasEnd, settlements } = await relay(pair, [head]);
      expect(await relay(pair, divide(head, [7]))).toMatchObject({ said, settlements });
      expect("Zwölf 😀 Boxkämpfer".startsWith(said)).toBe(true);
      expect(settlements).toHaveLength(1);
      const [{ status, estimated, tokens }] = settlements;
      expect([status === "completed", estimated], `cut at ${cut}`).toEqual([cut >= stopsAt, cut < countsAt]);
      expect(hasEnd && status !== "completed").toBe(false);
      expect(tokens.input).toBeGreaterThan(0);
      expect(tokens.output).toBeGreaterThanOrEqual(Buffer.byteLength(said) / 4);
    }
  });
});
