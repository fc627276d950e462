import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate as nextTick } from "node:timers/promises";
import { expect, test } from "vitest";
import { MAX_FRAME_BYTES } from "../../src/protocol/frames.ts";
import { completed } from "../../src/turns/outcomes.ts";
import { scratchFolder } from "../../test/support/scratch.ts";
import { Turns } from "./turns.ts";

const turn = "trn_00000000000000000000";
const input = JSON.stringify({ messages: [{ role: "user", content: "Hi" }] });
const start = {
  type: "turn.start",
  turn,
  agent: "a",
  model: "m",
  session: null,
  exchange: turn,
  after: 0,
  resume_only: false,
  input,
  parts: 1,
  setup: { secrets: {}, mcp_servers: [] },
};

/** A daemon's turns, with a list in place of the link. Its runs never end by themselves. */
function daemon(folder = scratchFolder("journal")) {
  const [sent, runs] = [[], []];
  const execute = (run) => new Promise(() => runs.push(run));
  const text = () => sent.flatMap(({ events = [] }) => events.map((event) => event.text)).join("");
  return { folder, sent, runs, text, turns: new Turns(folder, (frame) => sent.push(frame), execute) };
}

test("a repeated start attaches at its offset, and runs nothing", async () => {
  const { turns, runs, sent } = daemon();
  turns.receive(start);
  for (const text of ["a", "b"]) {
    runs[0].emit({ type: "text", text });
    await nextTick();
  }
  sent.length = 0;
  turns.receive({ ...start, after: 1 });
  expect(sent).toMatchObject([{ seq: 2, events: [{ text: "b" }] }]);
  expect(runs).toHaveLength(1);
});

test("an input's parts are pulled in order, through a reconnect and a repeat", () => {
  const { turns, runs, sent } = daemon();
  const first = { ...start, input: input.slice(0, 5), parts: 3 };
  const second = { type: "turn.input", turn, part: 1, input: input.slice(5, 9) };
  for (const frame of [first, first, second, second, { ...second, part: 2, input: input.slice(9) }])
    turns.receive(frame);
  expect(sent.map(({ part }) => part)).toEqual([1, 1, 2]);
  expect(runs.map((run) => run.input)).toEqual([JSON.parse(input)]);
});

test("a later daemon replays the journal, less a line that the crash cut, and runs nothing", async () => {
  const before = daemon();
  before.turns.receive(start);
  before.runs[0].emit({ type: "text", text: "Kept" });
  await nextTick();
  appendFileSync(join(before.folder, `${turn}.jsonl`), '{"type":"text","te');

  const after = daemon(before.folder);
  after.turns.receive(start);
  expect([after.text(), after.runs]).toEqual(["Kept", []]);
  expect(after.sent.at(-1)).toMatchObject({ type: "turn.end", count: 1, outcome: { status: "interrupted" } });
});

test("a later daemon delivers a turn that had finished as finished", () => {
  const before = daemon();
  before.turns.receive(start);
  before.runs[0].finish(completed("stop"));
  const after = daemon(before.folder);
  after.turns.receive({ ...start, resume_only: true });
  expect(after.sent).toMatchObject([{ type: "turn.end", outcome: { status: "completed" } }]);
});

test("with its journal lost, a turn that another daemon was sent is not run", () => {
  const { turns, runs, sent } = daemon();
  turns.receive({ ...start, resume_only: true });
  expect([runs, sent]).toMatchObject([[], [{ type: "turn.end", outcome: { status: "interrupted" } }]]);
});

test.each(["\0", "海", "😀"])(
  "a long reply of %j waits for credit, in frames under the limit",
  (character) => {
    const { turns, runs, sent, text } = daemon();
    const reply = character.repeat(2_000_000);
    turns.receive(start);
    runs[0].emit({ type: "text", text: reply });
    runs[0].finish(completed("stop"));
    expect(text().length).toBeLessThan(reply.length * 0.7);

    for (const frame of sent)
      if (frame.wants_credit)
        turns.receive({ type: "turn.credit", turn, seq: frame.seq + frame.events.length - 1 });
    expect([text() === reply, sent.at(-1).type]).toEqual([true, "turn.end"]);
    expect(Math.max(...sent.map((frame) => Buffer.byteLength(JSON.stringify(frame))))).toBeLessThan(
      MAX_FRAME_BYTES,
    );
  },
);
