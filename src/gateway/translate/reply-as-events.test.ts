import { expect, test } from "vitest";
import { readCompletion, readMessage } from "../../../test/support/sdk-readers.ts";
import { replyAsEvents } from "./translations.ts";

test("a whole completion reads the same as a stream", async () => {
  const call = (id: string) => ({
    id,
    type: "function",
    function: { name: "f", arguments: `{"n":"${id}"}` },
  });
  const reply = {
    id: "c1",
    model: "m",
    choices: [
      {
        index: 0,
        finish_reason: "tool_calls",
        message: { content: "One", tool_calls: [call("a"), call("b")] },
      },
      { index: 1, finish_reason: "length", message: { role: "assistant", content: "Two" } },
    ],
    usage: { prompt_tokens: 3, completion_tokens: 4, total_tokens: 7 },
  };
  const events = replyAsEvents("openai", reply);
  expect(await readCompletion(events)).toMatchObject(reply);
  expect(events).toMatch(/data: \[DONE\]\n\n$/);
});

test("a whole message reads the same as a stream", async () => {
  const reply = {
    id: "msg_1",
    type: "message",
    role: "assistant",
    content: [
      { type: "thinking", thinking: "Hm", signature: "signed" },
      { type: "redacted_thinking", data: "opaque" },
      { type: "server_tool_use", id: "s", name: "web_search", input: { query: "tides" } },
      { type: "web_search_tool_result", tool_use_id: "s", content: [] },
      { type: "text", text: "Line\n\nbreaks", citations: [{ type: "char_location", cited_text: "x" }] },
      { type: "tool_use", id: "a", name: "f", input: {} },
    ],
    stop_reason: "stop_sequence",
    stop_sequence: "END",
    usage: { input_tokens: 3, cache_read_input_tokens: 9, output_tokens: 4 },
  };
  expect(await readMessage(replyAsEvents("anthropic", reply))).toMatchObject(reply);
});
