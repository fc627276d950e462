import { expect, test } from "vitest";
import { Redactor } from "./redact.ts";

test("a key is removed wherever a chunk ends, also as JSON escapes it", () => {
  const text = "data: sk-abc/0123456789\n\ndata: sk-abc\\/0123456789";
  for (let cut = 0; cut <= text.length; cut++) {
    const redactor = new Redactor("sk-abc/0123456789");
    expect(redactor.push(text.slice(0, cut)) + redactor.push(text.slice(cut)) + redactor.flush()).toBe(
      "data: [redacted]\n\ndata: [redacted]",
    );
  }
});

test("a placeholder key is left alone", () => {
  expect(new Redactor("ollama").whole("Run ollama serve")).toBe("Run ollama serve");
});
