import * as fc from "fast-check";
import { expect, test } from "vitest";
import { MemberScanner, membersOf, withMembers } from "./members.ts";

const awkward = fc.string({ unit: fc.constantFrom('"', "\\", "{", "}", "[", "]", ",", ":", "a", "😀") });
const objects = fc.dictionary(
  awkward,
  fc.oneof(awkward, fc.jsonValue(), fc.array(fc.dictionary(awkward, awkward))),
);

// JSON.parse is no judge here: on Node 24 it misreads an escaped key once it has met a key with a backslash.
test("the members found are those that were written, however the text is divided", async () => {
  await fc.assert(
    fc.property(objects, fc.integer({ min: 1, max: 9 }), fc.constantFrom(0, 2), (object, size, indent) => {
      const text = JSON.stringify(object, null, indent);
      const found = [];
      const scanner = new MemberScanner(({ name, value }) => found.push([name, value.trim()]));
      for (let at = 0; at < text.length; at += size) {
        expect(scanner.isComplete).toBe(false);
        scanner.push(text.slice(at, at + size));
      }
      const written = Object.entries(object).map(([name, value]) => [
        name,
        JSON.stringify(value, null, indent).replaceAll("\n", "\n  "),
      ]);
      expect([found, scanner.isComplete]).toEqual([written, true]);
    }),
  );
});

test("changing some members leaves the bytes of the others", () => {
  const text = '{"2":1.0,"model":"a","1":9007199254740993,"gone":[{"model":1}],"s":"\\u00e9"}';
  const changes = new Map<string, unknown>([
    ["model", "b"],
    ["gone", undefined],
    ["new", 1],
    ["absent", undefined],
  ]);
  expect(withMembers(text, membersOf(text), changes)).toBe(
    '{"2":1.0,"model":"b","1":9007199254740993,"s":"\\u00e9","new":1}',
  );
});
