import { expect, test } from "vitest";
import { readArguments } from "./read-arguments.ts";

test("arguments are listed one by one, however their JSON is spelled", () => {
  expect(readArguments('{ "command": "a  \\"b\\u0022\\n", "__proto__": [1], "on": false }')).toEqual([
    { name: "command", text: 'a  "b"\n' },
    { name: "__proto__", text: "[\n  1\n]" },
    { name: "on", text: "false" },
  ]);
});

test.each(['{"command":"rm a","command":"ls"}', '{"id":12345678901234567890}', '["ls"]', "null", '{"comm'])(
  "%s is shown as it was written, since a list would lose some of it",
  (json) => expect(readArguments(json)).toEqual([{ name: null, text: json }]),
);
