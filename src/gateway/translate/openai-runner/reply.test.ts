import { describe, expect, test } from "vitest";
import { dataOf, readCompletion } from "../../../../test/support/sdk-readers.ts";
import { NO_TOKENS } from "../../tokens.ts";
import { MAX_TOOL_CALLS } from "../common.ts";
import { replyAsEvents, TRANSLATIONS } from "../translations.ts";

const TOKENS = { ...NO_TOKENS, input: 100, cache_read: 60, cache_write: 30, output: 9, reasoning: 4 };
const REQUEST = { model: "claude", stream_options: { include_usage: true } };

function streamed(events, request = REQUEST): string {
  const translator = TRANSLATIONS.openai.stream(request);
  return events.map((event) => translator.push(event)).join("") + translator.end(TOKENS);
}

const start = (index: number, input = {}) => ({
  type: "content_block_start",
  index,
  content_block: { type: "tool_use", id: `t${index}`, name: "f", input },
});
const piece = (index: number, partial_json: string) => ({
  type: "content_block_delta",
  index,
  delta: { type: "input_json_delta", partial_json },
});

describe.each([
  ["whole", async (reply) => TRANSLATIONS.openai.reply(reply, REQUEST, TOKENS)],
  ["streamed", async (reply) => readCompletion(streamed(dataOf(replyAsEvents("anthropic", reply))))],
])("a %s reply", (_name, read) => {
  test("has its reasoning, text, calls and usage", async () => {
    const content = [
      { type: "thinking", thinking: "Hm", signature: "signed" },
      { type: "redacted_thinking", data: "opaque" },
      { type: "text", text: "One " },
      { type: "server_tool_use", id: "s", name: "web_search", input: { query: "tides" } },
      { type: "text", text: "two" },
      { type: "tool_use", id: "a", name: "f", input: { n: 1 } },
      { type: "tool_use", id: "b", name: "g", input: {} },
    ];
    expect(await read({ id: "msg_1", model: "claude-1", content, stop_reason: "tool_use" })).toMatchObject({
      object: "chat.completion",
      model: "claude-1",
      choices: [
        {
          finish_reason: "tool_calls",
          message: {
            role: "assistant",
            content: "One two",
            reasoning_content: "Hm",
            tool_calls: [
              { id: "a", type: "function", function: { name: "f", arguments: '{"n":1}' } },
              { id: "b", type: "function", function: { name: "g", arguments: "{}" } },
            ],
          },
        },
      ],
      usage: {
        prompt_tokens: 100,
        completion_tokens: 9,
        total_tokens: 109,
        prompt_tokens_details: { cached_tokens: 60, cache_write_tokens: 30 },
        completion_tokens_details: { reasoning_tokens: 4 },
      },
    });
  });

  test.each([
    ["end_turn", "stop"],
    ["stop_sequence", "stop"],
    ["max_tokens", "length"],
    ["model_context_window_exceeded", "length"],
    ["pause_turn", "length"],
    ["something_new", "stop"],
  ])("that ends with %s finishes with %s", async (stop_reason, reason) => {
    expect((await read({ content: [], stop_reason })).choices[0].finish_reason).toBe(reason);
  });

  test("says why it was refused", async () => {
    const { choices } = await read({ stop_reason: "refusal", stop_details: { explanation: "No." } });
    expect(choices).toMatchObject([{ finish_reason: "content_filter", message: { refusal: "No." } }]);
  });

  test("that broke its schema is an error", async () => {
    await expect(read({ stop_reason: "schema_enforcement_failed" })).rejects.toMatchObject({
      code: "provider_error",
    });
  });
});

test("calls are numbered from zero, whether their arguments are interleaved, absent or given at the start", async () => {
  const events = [
    start(1),
    start(2),
    piece(2, '{"b"'),
    piece(1, '{"a":1}'),
    piece(2, ":2}"),
    start(3),
    piece(3, ""),
    start(4, { d: 4 }),
  ];
  const { choices } = await readCompletion(streamed(events));
  expect(choices[0].message.tool_calls.map((call) => call.function.arguments)).toEqual([
    '{"a":1}',
    '{"b":2}',
    "{}",
    '{"d":4}',
  ]);
});

test("usage is streamed only to a runner that asked", () => {
  expect(streamed([], { model: "claude" })).not.toContain("usage");
  expect(dataOf(streamed([])).at(-1)).toMatchObject({ choices: [], usage: { total_tokens: 109 } });
});

test("the number of calls is bounded", () => {
  const calls = (length: number) => Array.from({ length }, (_, index) => start(index));
  expect(() => streamed(calls(MAX_TOOL_CALLS))).not.toThrow();
  expect(() => streamed(calls(MAX_TOOL_CALLS + 1))).toThrow(/tool calls in one reply/);
});
