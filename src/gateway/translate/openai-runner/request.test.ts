import { describe, expect, test } from "vitest";
import { toMessagesRequest } from "./request.ts";

const user = (content: unknown) => ({ role: "user", content });
const text = (text: string) => ({ type: "text", text });
const tool = (name: string) => ({ type: "function", function: { name } });
const result = (id: string, content: unknown) => ({ role: "tool", tool_call_id: id, content });
const calling = (...ids: string[]) => ({
  role: "assistant",
  content: null,
  tool_calls: ids.map((id) => ({ id, type: "function", function: { name: "f", arguments: '{"n":1}' } })),
});
const translate = (fields: object) =>
  toMessagesRequest({ model: "claude-haiku-4-5", messages: [user("Hi")], ...fields });
const turnsOf = (...messages: object[]) => translate({ messages }).messages;

test("a plain request gains nothing, and loses what Anthropic would refuse", () => {
  const extras = {
    seed: 1,
    frequency_penalty: 1,
    n: 1,
    stream_options: {},
    tools: [],
    stop: null,
    user: "ada",
  };
  expect(translate({ ...extras, max_completion_tokens: 9, max_tokens: 5, stream: true })).toEqual({
    model: "claude-haiku-4-5",
    max_tokens: 9,
    stream: true,
    messages: [user([text("Hi")])],
  });
});

describe("messages", () => {
  test("leading instructions are the system prompt, and later ones stay in place", () => {
    const messages = [
      { role: "system", content: "One" },
      { role: "developer", content: [text("Two")] },
      user("Hi"),
      { role: "system", content: "Three" },
    ];
    expect(translate({ messages })).toMatchObject({
      system: [text("One"), text("Two")],
      messages: [user([text("Hi"), text("<system>\nThree\n</system>")])],
    });
  });

  test("turns alternate from the user's, with no blank block and no space at the end", () => {
    const said = (content: unknown) => ({ role: "assistant", content, reasoning_content: "Unsigned" });
    expect(
      turnsOf(said("A"), user("B"), said(" "), user("C"), said("D"), user(""), said("E"), said("F ")),
    ).toEqual([
      user([text("(empty)")]),
      { role: "assistant", content: [text("A")] },
      user([text("B"), text("C")]),
      { role: "assistant", content: [text("D")] },
      user([text("(empty)")]),
      { role: "assistant", content: [text("E"), text("F")] },
    ]);
  });

  test("images and PDFs are carried, an image under its true type", () => {
    const [{ content }] = turnsOf(
      user([
        { type: "image_url", image_url: { url: "data:image/jpeg;base64,iVBORw0K", detail: "low" } },
        { type: "image_url", image_url: { url: "https://example.test/a.png" } },
        { type: "file", file: { filename: "a.pdf", file_data: "data:application/pdf;base64,JVBERi0x" } },
      ]),
    );
    expect(content).toEqual([
      { type: "image", source: { type: "base64", media_type: "image/png", data: "iVBORw0K" } },
      { type: "image", source: { type: "url", url: "https://example.test/a.png" } },
      {
        type: "document",
        title: "a.pdf",
        source: { type: "base64", media_type: "application/pdf", data: "JVBERi0x" },
      },
    ]);
  });

  test("results come first in one turn, and every call has exactly one", () => {
    const image = { type: "image_url", image_url: { url: "https://example.test/a.png" } };
    const turns = turnsOf(
      user("Go"),
      calling("a", "b", "c"),
      result("b", [image]),
      user("And?"),
      result("a", ""),
      result("z", "Stray"),
    );
    expect(turns[1].content[0]).toEqual({ type: "tool_use", id: "a", name: "f", input: { n: 1 } });
    expect(turns[2].content).toEqual([
      { type: "tool_result", tool_use_id: "b", content: [expect.objectContaining({ type: "image" })] },
      { type: "tool_result", tool_use_id: "a" },
      { type: "tool_result", tool_use_id: "c", content: "The tool gave no result.", is_error: true },
      text("And?"),
      text("A tool's result:"),
      text("Stray"),
    ]);
  });

  test("ids become legal and unique, and stay the same as the conversation grows", () => {
    const round = [calling("functions.f:0", "x"), result("functions.f:0", "1"), result("x", "2")];
    const turns = turnsOf(user("Go"), ...round, ...round);
    const blocks = turns.flatMap((turn) => turn.content);
    const ids = blocks.flatMap((block) => block.id ?? []);
    expect(ids).toEqual(["call00001", "x", "call00002", "call00003"]);
    expect(blocks.flatMap((block) => block.tool_use_id ?? [])).toEqual(ids);
    expect(turnsOf(user("Go"), ...round)).toEqual(turns.slice(0, 3));
  });

  test.each([
    ["", {}],
    ['{"cut', { invalid_json: '{"cut' }],
  ])("the arguments %j become an object", (args, input) => {
    const message = {
      role: "assistant",
      tool_calls: [{ id: "a", function: { name: "f", arguments: args } }],
    };
    expect(turnsOf(user("Go"), message)[1].content[0].input).toEqual(input);
  });
});

test("a conversation is cached by default, unless the runner marks it itself", () => {
  const cache_control = { type: "ephemeral" };
  expect(translate({ tools: [tool("f")] }).cache_control).toEqual(cache_control);
  const marked = translate({
    tools: [tool("f")],
    messages: [user("Go"), calling("a"), result("a", [{ ...text("1"), cache_control }])],
  });
  expect(marked.cache_control).toBeUndefined();
  expect(marked.messages[2].content).toEqual([
    { type: "tool_result", tool_use_id: "a", content: [text("1")], cache_control },
  ]);
});

test.each([
  [{}, { type: "auto" }],
  [{ tool_choice: "none", parallel_tool_calls: false }, { type: "none" }],
  [
    { tool_choice: "required", parallel_tool_calls: false },
    { type: "any", disable_parallel_tool_use: true },
  ],
  [{ tool_choice: tool("f") }, { type: "tool", name: "f" }],
])("the choice %j is %j", (fields, choice) => {
  const request = translate({ tools: [tool("f")], ...fields });
  expect(request.tool_choice).toEqual(choice);
  expect(request.tools).toEqual([{ name: "f", input_schema: { type: "object", properties: {} } }]);
});

test("allowed tools are the only ones sent", () => {
  const tool_choice = { type: "allowed_tools", allowed_tools: { mode: "required", tools: [tool("g")] } };
  expect(translate({ tools: [tool("f"), tool("g")], tool_choice })).toMatchObject({
    tools: [{ name: "g" }],
    tool_choice: { type: "any" },
  });
});

const closed = { type: "object", properties: {}, additionalProperties: false };
const budget = { type: "enabled", budget_tokens: 8_192 };
const adaptive = { type: "adaptive", display: "summarized" };

test.each([
  [{ temperature: 1.6, top_p: 0.5 }, { temperature: 1 }],
  [{ temperature: 0 }, { temperature: 0 }],
  [{ top_p: 0.5, model: "claude-sonnet-4-20250514" }, { top_p: 0.5 }],
  [{ temperature: 0.5, model: "claude-opus-4-7" }, {}],
  [{ temperature: 0.5, model: "MiniMax-M2" }, { temperature: 0.5 }],
  [{ stop: "END" }, { stop_sequences: ["END"] }],
  [{ stop: ["\n", "END"] }, { stop_sequences: ["END"] }],
  [{ reasoning_effort: "medium", temperature: 0.5 }, { thinking: budget }],
  [
    { reasoning_effort: "medium", model: "claude-opus-5-5" },
    { thinking: adaptive, output_config: { effort: "medium" } },
  ],
  [{ reasoning_effort: "medium", model: "claude-3-5-haiku-latest" }, {}],
  [{ reasoning_effort: "none" }, {}],
  [
    { response_format: { type: "json_schema", json_schema: { name: "x", schema: closed } } },
    { output_config: { format: { type: "json_schema", schema: closed } } },
  ],
  [
    { response_format: { type: "json_object" } },
    { system: [text(expect.stringContaining("one JSON object"))] },
  ],
])("the settings %j become %j", (fields, expected) => {
  const { model: _model, messages: _messages, ...settings } = translate(fields);
  expect(settings).toEqual(expected);
});

test("thinking is off where Anthropic would refuse it", () => {
  const asked = { reasoning_effort: "high", tools: [tool("f")] };
  expect(translate({ ...asked, tool_choice: "required" }).thinking).toBeUndefined();
  const messages = [user("Go"), calling("a"), result("a", "1")];
  expect(translate({ ...asked, messages }).thinking).toBeUndefined();
  expect(translate({ ...asked, messages, model: "claude-sonnet-4-6" }).thinking).toEqual(adaptive);
});

test.each([
  [{ n: 2 }, "n"],
  [{ logprobs: true }, "logprobs"],
  [{ web_search_options: {} }, "web_search_options"],
  [{ functions: [] }, "functions"],
  [{ tools: [{ type: "custom", custom: { name: "f" } }] }, "tools"],
  [{ tools: [tool("f")], tool_choice: "sometimes" }, "tool_choice"],
  [{ messages: "Hi" }, "messages"],
  [{ messages: [{ role: "function", content: "1" }] }, "messages"],
  [{ messages: [user([{ type: "input_audio" }])] }, "messages"],
  [{ messages: [user([{ type: "file", file: { file_id: "file-1" } }])] }, "messages"],
  [{ messages: [user([{ type: "image_url", image_url: { url: "a.png" } }])] }, "messages"],
])("%j is refused", (fields, param) => {
  expect(() => translate(fields)).toThrow(expect.objectContaining({ code: "invalid_request", param }));
});
