import * as fc from "fast-check";
import { expect, test } from "vitest";
import { dataOf, readMessage } from "../../../../test/support/sdk-readers.ts";
import { NO_TOKENS } from "../../tokens.ts";
import { MAX_TOOL_CALLS } from "../common.ts";
import { MAX_HELD, MessageEvents } from "./stream.ts";

const chunk = (delta: object) => ({ choices: [{ delta }] });
const piece = (args: string, { name, ...rest }: { index?: number; id?: string; name?: string } = {}) => ({
  tool_calls: [{ ...rest, function: { name, arguments: args } }],
});

/** Also checks what the SDK does not: that each block ends before the next begins. */
function read(deltas: object[]) {
  const translator = new MessageEvents({ model: "m" });
  const events = deltas.map((delta) => translator.push(chunk(delta))).join("") + translator.end(NO_TOKENS);
  const blocks = dataOf(events).filter(({ type }) => type.startsWith("content_block"));
  const order = blocks.map(({ type, index }) => `${type.slice(14)}${index} `).join("");
  expect(order).toMatch(/^(?:start(\d+) (?:delta\1 )*stop\1 )*$/);
  return readMessage(events);
}

const callsOf = async (deltas: object[]) =>
  (await read(deltas)).content.map((block) => [block.name, block.input]);

const head = { index: 0, id: "a", name: "f" };
const TWO = [
  ["f", { n: 1 }],
  ["f", { n: 2 }],
];

test.each([
  [
    "no index",
    [
      piece('{"n"', { id: "a", name: "f" }),
      piece(":1}"),
      piece("", { id: "b", name: "f" }),
      piece('{"n":2}'),
    ],
    TWO,
  ],
  [
    "ids alone, interleaved",
    [
      piece("{", { id: "a", name: "f" }),
      piece("{", { id: "b", name: "f" }),
      piece('"n":1}', { id: "a" }),
      piece('"n":2}', { id: "b" }),
    ],
    TWO,
  ],
  ["neither index nor id", [piece('{"n":1}', { name: "f" }), piece('{"n":2}', { name: "f" })], TWO],
  ["one index for all", [piece('{"n":1}', head), piece('{"n":2}', { ...head, id: "b" })], TWO],
  ["one id for all", [piece('{"n":1}', head), piece('{"n":2}', { ...head, index: 1 })], TWO],
  [
    "one index and id for all",
    [piece('{"n":1}', head), piece("", head), piece('{"n":2}', { index: 0 })],
    TWO,
  ],
  ["the name on every piece", [piece('{"n"', head), piece(":1}", head), piece("", head)], [TWO[0]]],
  ["a new id on every piece", [piece('{"n"', head), piece(":1}", { index: 0, id: "b" })], [TWO[0]]],
  ["the name last", [piece('{"n":1}', { index: 0 }), piece("", head)], [TWO[0]]],
  ["empty braces first", [piece("{}", head), piece('{"n":1}', { index: 0 })], [TWO[0]]],
  ["empty braces last", [piece('{"n":1}', head), piece("{}", { index: 0 })], [TWO[0]]],
  ["no arguments", [piece("", { name: "g" }), piece('{"n":1}', { name: "f" })], [["g", {}], TWO[0]]],
  ["no name", [piece('{"n":1}', { index: 0 })], []],
])("calls with %s come out right", async (_name, deltas, expected) => {
  expect(await callsOf(deltas)).toEqual(expected);
});

test("however calls and text are cut and interleaved, they come out whole", async () => {
  const tricky = fc.string({ unit: fc.constantFrom("{", "}", '"', "\\", "\n", " ", "a", "é", "🦀") });
  const input = fc.dictionary(
    tricky,
    fc.oneof(tricky, fc.integer(), fc.array(fc.dictionary(tricky, tricky))),
    { maxKeys: 3 },
  );
  const steps = fc.array(fc.tuple(fc.nat(), fc.integer({ min: 1, max: 9 })), { minLength: 1, maxLength: 30 });
  const property = fc.asyncProperty(
    fc.array(input, { maxLength: 4 }),
    tricky,
    steps,
    async (inputs, text, steps) => {
      const left = [...inputs.map((value) => JSON.stringify(value)), text];
      const deltas: object[] = inputs.map((_, index) => piece("", { index, id: `c${index}`, name: "f" }));
      for (let step = 0; left.some(Boolean); step++) {
        const [choice, length] = steps[step % steps.length];
        const unfinished = [...left.keys()].filter((index) => left[index]);
        const index = unfinished[choice % unfinished.length];
        const cut = left[index].slice(0, length);
        left[index] = left[index].slice(length);
        deltas.push(index === inputs.length ? { content: cut } : piece(cut, { index }));
      }
      const { content } = await read(deltas);
      expect(content.flatMap((block) => (block.type === "tool_use" ? [block.input] : []))).toEqual(inputs);
      expect(content.map((block) => (block.type === "text" ? block.text : "")).join("")).toBe(text);
    },
  );
  await fc.assert(property, { seed: 4, numRuns: 200 });
});

test("arguments that stop short are not passed off as a call to run", async () => {
  expect((await read([piece('{"path":"/tmp/a', head)])).stop_reason).toBe("max_tokens");
});

test("text, and calls that come one after another, are never held back", () => {
  const translator = new MessageEvents({});
  const large = "x".repeat(MAX_HELD + 1);
  expect(translator.push(chunk({ content: large }))).toContain(large);
  for (const index of [0, 1]) {
    expect(translator.push(chunk(piece(`{"s":"${large}`, { index, name: "f" })))).toContain(large);
    expect(translator.push(chunk(piece('"}', { index })))).toContain("content_block_stop");
  }
});

test("what waits behind an unfinished call is bounded, and the runner hears pings meanwhile", () => {
  const translator = new MessageEvents({});
  translator.push(chunk(piece("{", head)));
  const waiting = piece(`{${" ".repeat(MAX_HELD - 4)}`, { index: 1, name: "g" });
  expect(dataOf(translator.push(chunk(waiting)))).toEqual([{ type: "ping" }]);
  expect(() => translator.push(chunk(piece(" ", { index: 1 })))).toThrow(
    expect.objectContaining({ code: "reply_too_large" }),
  );
});

test("the number of calls is bounded", async () => {
  const calls = (length: number) => Array.from({ length }, (_, index) => piece("", { index, name: "f" }));
  expect(await callsOf(calls(MAX_TOOL_CALLS))).toHaveLength(MAX_TOOL_CALLS);
  expect(() => read(calls(MAX_TOOL_CALLS + 1))).toThrow(/tool calls in one reply/);
});
