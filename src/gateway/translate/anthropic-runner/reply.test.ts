import { describe, expect, test } from "vitest";
import { dataOf, readMessage } from "../../../../test/support/sdk-readers.ts";
import { NO_TOKENS } from "../../tokens.ts";
import { replyAsEvents, TRANSLATIONS, withoutOwnThinking } from "../translations.ts";

const { anthropic } = TRANSLATIONS;
const TOKENS = { ...NO_TOKENS, input: 100, cache_read: 60, cache_write: 30, output: 9 };
const REQUEST = { model: "m", messages: [{ role: "user", content: "Go" }] };
const call = (id: string, args: unknown = "{}", name = "f") => ({ id, function: { name, arguments: args } });

async function whole(choice: object, request = REQUEST) {
  return anthropic.reply({ choices: [choice] }, request, TOKENS);
}

function streamed(choice: object, request = REQUEST) {
  const translator = anthropic.stream(request);
  const chunks = dataOf(replyAsEvents("openai", { choices: [choice] }));
  return readMessage(chunks.map((chunk) => translator.push(chunk)).join("") + translator.end(TOKENS));
}

function followUp(content: object[], model: string) {
  return { model, messages: [...REQUEST.messages, { role: "assistant", content }] };
}

const sentBack = (content: object[], model: string) =>
  anthropic.request(followUp(content, model)).messages[1];

describe.each([
  ["whole", whole],
  ["streamed", streamed],
])("a %s reply", (_name, read) => {
  test("has its reasoning, text, calls and usage", async () => {
    const tool_calls = [call("a", '{"n":1}'), call("b", ""), call("c", { n: 3 }), call("d", "n=4")];
    const message = { reasoning_content: "Hm", reasoning: "Hm", content: "One", tool_calls };
    const reply = await read({ message, finish_reason: "stop" });
    expect(reply).toMatchObject({
      type: "message",
      role: "assistant",
      stop_reason: "tool_use",
      usage: {
        input_tokens: 10,
        cache_read_input_tokens: 60,
        cache_creation_input_tokens: 30,
        output_tokens: 9,
      },
    });
    expect(reply.content).toEqual([
      { type: "thinking", thinking: "Hm", signature: expect.any(String) },
      { type: "text", text: "One" },
      { type: "tool_use", id: "a", name: "f", input: { n: 1 } },
      { type: "tool_use", id: "b", name: "f", input: {} },
      { type: "tool_use", id: "c", name: "f", input: { n: 3 } },
      { type: "tool_use", id: "d", name: "f", input: { invalid_json: "n=4" } },
    ]);
  });

  test.each([
    [{ finish_reason: "stop" }, { stop_reason: "end_turn", content: [] }],
    [{ finish_reason: "tool_calls" }, { stop_reason: "end_turn" }],
    [{ finish_reason: "length" }, { stop_reason: "max_tokens" }],
    [{ finish_reason: "content_filter" }, { stop_reason: "refusal" }],
    [{ message: { refusal: "No." } }, { stop_reason: "refusal", content: [{ text: "No." }] }],
    [
      { finish_reason: "stop", stop_reason: "END" },
      { stop_reason: "stop_sequence", stop_sequence: "END" },
    ],
  ])("that ends with %j is %j", async (choice, expected) => {
    expect(await read(choice, { ...REQUEST, stop_sequences: ["END"] })).toMatchObject(expected);
  });

  test("has ids that are legal, and new to the conversation", async () => {
    const request = followUp([{ type: "tool_use", id: "old" }], "m");
    const tool_calls = ["old", "", "functions.f:0", "twin", "twin"].map((id) => call(id));
    const ids = (await read({ message: { tool_calls } }, request)).content.map((block) => block.id);
    expect(new Set([...ids, "old"]).size).toBe(6);
    for (const id of ids) expect(id).toMatch(/^[\w-]+$/);
  });

  test("calls a tool by its long name", async () => {
    const tools = ["a", "b"].map((end) => ({ name: `mcp__${"x".repeat(70)}${end}` }));
    const request = { ...REQUEST, tools };
    const { name } = anthropic.request(request).tools[0].function;
    expect(name).toMatch(/^\w{1,64}$/);
    const { content } = await read({ message: { tool_calls: [call("a", "{}", name)] } }, request);
    expect(content[0].name).toBe(tools[0].name);
    expect(sentBack(content, "m").tool_calls[0].function.name).toBe(name);
  });

  test.each(["reasoning_content", "reasoning"])("gives %s back to its own model alone", async (field) => {
    const { content } = await read({ message: { [field]: "Hm", content: "One" } });
    expect(sentBack(content, "m")).toEqual({ role: "assistant", content: "One", [field]: "Hm" });
    expect(sentBack(content, "other")).toEqual({ role: "assistant", content: "One" });
  });

  test("gives thought signatures back to their own model alone", async () => {
    const extra_content = { google: { thought_signature: "c2ln+/==" } };
    const reasoning_details = [{ type: "reasoning.encrypted", id: "a", data: "opaque" }];
    const message = { reasoning_details, tool_calls: [{ ...call(""), extra_content }, call("b")] };
    const { content } = await read({ message }, { ...REQUEST, model: "gemini-3-pro" });
    const extrasFor = (model: string) =>
      sentBack(content, model).tool_calls.map((sent) => sent.extra_content);
    expect(extrasFor("gemini-3-pro")).toEqual([extra_content, undefined]);
    expect(sentBack(content, "gemini-3-pro").reasoning_details).toEqual(reasoning_details);
    expect(extrasFor("gemini-3-flash")).toEqual([
      { google: { thought_signature: "skip_thought_signature_validator" } },
      undefined,
    ]);
    expect(JSON.stringify(sentBack(content, "m"))).not.toMatch(/signature|opaque/);
  });

  test("has thinking that can be kept from Anthropic", async () => {
    const message = { reasoning: "Hm", tool_calls: [{ ...call("a"), extra_content: {} }] };
    const { content } = await read({ message });
    const signed = { type: "thinking", thinking: "Real", signature: "signed" };
    const clean = followUp([signed, content.at(-1)], "claude");
    expect(withoutOwnThinking(followUp([signed, ...content], "claude"))).toEqual(clean);
    expect(withoutOwnThinking(clean)).toBe(clean);
    expect(withoutOwnThinking(followUp([content[0]], "m"))).toEqual(REQUEST);
  });
});
