import { describe, expect, test } from "vitest";
import { toChatRequest } from "./request.ts";

const user = (content: unknown) => ({ role: "user", content });
const assistant = (content: unknown) => ({ role: "assistant", content });
const text = (text: string) => ({ type: "text", text });
const use = (id: string) => ({ type: "tool_use", id, name: "f", input: { n: 1 } });
const result = (id: string, content?: unknown) => ({ type: "tool_result", tool_use_id: id, content });
const IMAGE = { type: "image", source: { type: "base64", media_type: "image/png", data: "iVBOR" } };
const IMAGE_PART = { type: "image_url", image_url: { url: "data:image/png;base64,iVBOR" } };
const TOOLS = [{ name: "f", description: "Does", input_schema: { $schema: "draft", type: "object" } }];
const translate = (fields: object) => toChatRequest({ model: "llama", messages: [user("Hi")], ...fields });
const messagesOf = (...messages: object[]) => translate({ messages }).messages;

test("a plain request gains nothing, and loses what other providers would refuse", () => {
  const extras = { top_k: 4, metadata: { user_id: "ada" }, thinking: { type: "adaptive" }, tools: [] };
  expect(translate({ ...extras, max_tokens: 9, stream: true })).toEqual({
    model: "llama",
    max_tokens: 9,
    stream: true,
    messages: [user("Hi")],
  });
});

describe("messages", () => {
  test("there is one system message, and the roles after it alternate", () => {
    const system = [text("x-anthropic-billing-header: cch=1"), text("One"), text("Two")];
    const messages = [
      user("A"),
      { role: "system", content: "Three" },
      assistant("B"),
      assistant([text("C")]),
      user([]),
    ];
    expect(translate({ system, messages }).messages).toEqual([
      { role: "system", content: "One\n\nTwo" },
      user("A\n\n<system>\nThree\n</system>"),
      assistant("B\n\nC"),
      user("(empty)"),
    ]);
  });

  test("images, documents and search results are carried", () => {
    const [{ content }] = messagesOf(
      user([
        IMAGE,
        { type: "image", source: { type: "url", url: "https://example.test/a.png" } },
        { type: "document", source: { type: "base64", media_type: "application/pdf", data: "JVBER" } },
        { type: "document", title: "Notes", source: { type: "text", data: "Low tide" } },
        { type: "search_result", title: "Tides", source: "almanac", content: [text("At six")] },
      ]),
    );
    expect(content).toEqual([
      IMAGE_PART,
      { type: "image_url", image_url: { url: "https://example.test/a.png" } },
      { type: "file", file: { filename: "document.pdf", file_data: "data:application/pdf;base64,JVBER" } },
      ...["Notes", "Low tide", "Tides (almanac)", "At six"].map(text),
    ]);
  });

  test("every call has one result straight after it, and a result's images follow them all", () => {
    const results = [
      result("a", [text("Shot"), IMAGE]),
      { ...result("b", "No such file"), is_error: true },
      result("c"),
      result("z", "Stray"),
    ];
    const [, calls, ...rest] = messagesOf(
      user("Go"),
      assistant(["a", "b", "c", "d"].map(use)),
      user(results),
    );
    expect(calls.content).toBeNull();
    expect(calls.tool_calls[0]).toEqual({
      id: "a",
      type: "function",
      function: { name: "f", arguments: '{"n":1}' },
    });
    expect(rest).toEqual([
      { role: "tool", tool_call_id: "a", content: "Shot\n\nIts files follow in the next message." },
      { role: "tool", tool_call_id: "b", content: "The tool failed.\n\nNo such file" },
      { role: "tool", tool_call_id: "c", content: "(empty)" },
      { role: "tool", tool_call_id: "d", content: "The tool gave no result." },
      user([text("The files from tool call a:"), IMAGE_PART, text("A tool's result:"), text("Stray")]),
    ]);
  });

  test("Anthropic's own thinking and server tools are left out", () => {
    const content = [
      { type: "thinking", thinking: "Hm", signature: "signed" },
      { type: "redacted_thinking", data: "opaque" },
      { type: "server_tool_use", id: "s", name: "web_search", input: {} },
      { type: "web_search_tool_result", tool_use_id: "s", content: [] },
      text("At six"),
    ];
    expect(messagesOf(user("When?"), assistant(content))[1]).toEqual(assistant("At six"));
  });

  test("ids and order suit the model", () => {
    const round = (id: string) => [user("Go"), assistant([use(id)]), user([result(id, "1"), text("And?")])];
    expect(messagesOf(...round("x".repeat(41)))[2].tool_call_id).toBe("call00001");
    expect(translate({ model: "devstral-2", messages: round("toolu_1") }).messages).toMatchObject([
      { role: "user" },
      { tool_calls: [{ id: "call00001" }] },
      { tool_call_id: "call00001" },
      { role: "assistant" },
      user("And?"),
    ]);
  });

  test("cache marks go only to Claude", () => {
    const system = [{ ...text("One"), cache_control: { type: "ephemeral" } }];
    expect(translate({ system }).messages[0].content).toBe("One");
    expect(translate({ system, model: "anthropic/claude-sonnet-4.6" }).messages[0].content).toEqual(system);
  });
});

test.each([
  [undefined, {}],
  [{ type: "none" }, { tool_choice: "none" }],
  [
    { type: "any", disable_parallel_tool_use: true },
    { tool_choice: "required", parallel_tool_calls: false },
  ],
  [{ type: "tool", name: "f" }, { tool_choice: { type: "function", function: { name: "f" } } }],
])("the choice %j is %j", (tool_choice, expected) => {
  const search = { type: "tool_search_tool_regex_20251119", name: "search" };
  const {
    model: _model,
    messages: _messages,
    tools,
    ...rest
  } = translate({ tools: [...TOOLS, search], tool_choice });
  expect(rest).toEqual(expected);
  expect(tools).toEqual([
    {
      type: "function",
      function: { name: "f", description: "Does", parameters: { type: "object", properties: {} } },
    },
  ]);
});

test.each([
  [
    { temperature: 0, top_p: 0.5, stop_sequences: ["END"] },
    { temperature: 0, top_p: 0.5, stop: ["END"] },
  ],
  [{ temperature: 0, model: "gpt-5-mini" }, {}],
  [{ temperature: 0, model: "gpt-5-chat-latest" }, { temperature: 0 }],
  [{ output_config: { effort: "max" }, model: "openai/o3" }, { reasoning_effort: "high" }],
  [{ output_config: { effort: "max" }, model: "gpt-4o" }, {}],
  [{ output_config: { effort: "low" }, model: "gpt-5.4", tools: TOOLS }, {}],
  [
    { thinking: { type: "enabled", budget_tokens: 2_000 }, model: "gemini-2.5-pro" },
    { reasoning_effort: "low" },
  ],
])("the settings %j become %j", (fields, expected) => {
  const { model: _model, messages: _messages, tools: _tools, ...settings } = translate(fields);
  expect(settings).toEqual(expected);
});

test.each([
  [["n"], true],
  [[], false],
])("a schema whose inner object requires %j has strict %s", (required, strict) => {
  const object = (properties: object, required: string[]) => ({
    type: "object",
    properties,
    required,
    additionalProperties: false,
  });
  const schema = object({ inner: object({ n: { type: "number" } }, required) }, ["inner"]);
  expect(translate({ output_config: { format: { type: "json_schema", schema } } }).response_format).toEqual({
    type: "json_schema",
    json_schema: { name: "reply", schema, strict },
  });
});

test.each([
  [{ tools: [{ type: "web_search_20250305", name: "web_search" }] }, "tools"],
  [{ tools: TOOLS, tool_choice: { type: "sometimes" } }, "tool_choice"],
  [{ mcp_servers: [{ url: "https://example.test/" }] }, "mcp_servers"],
  [{ container: "c" }, "container"],
  [{ messages: [] }, "messages"],
  [{ messages: [{ role: "tool", content: "1" }] }, "messages"],
  [{ messages: [user([{ type: "image", source: { type: "file", file_id: "f" } }])] }, "messages"],
  [
    { messages: [user([{ type: "document", source: { type: "url", url: "https://example.test/" } }])] },
    "messages",
  ],
])("%j is refused", (fields, param) => {
  expect(() => translate(fields)).toThrow(expect.objectContaining({ code: "invalid_request", param }));
});
