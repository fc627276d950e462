import { nowSeconds } from "../../../src/time.ts";
import { RUNNER_TOOLS } from "../../../src/tools/runner-tools.ts";
import { type Memory, readMemories, writeMemories } from "../memory/memory-file.ts";
import { searchMemories } from "../memory/search.ts";
import type { RunnerTool, ToolResult } from "./tool.ts";

const { memory_store, memory_search } = RUNNER_TOOLS;
const DEFAULT_RESULTS = 5;
const RESULT_UNITS = 20_000;

const resultOf = (...parts: (string | undefined)[]): ToolResult => ({
  output: parts.filter(Boolean).join("\n\n"),
});

function store(home: string, key: string, content: string): ToolResult {
  const { memories, warning } = readMemories(home);
  const others = memories.filter((memory) => memory.key.normalize() !== key.normalize());
  const wasKnown = others.length < memories.length;
  if (content.trim()) {
    writeMemories(home, [...others, { key, content, updated_at: nowSeconds() }], memories);
    return resultOf(warning, `${wasKnown ? "Replaced" : "Remembered"} "${key}".`);
  }
  if (wasKnown) writeMemories(home, others, memories);
  return resultOf(warning, wasKnown ? `Forgot "${key}".` : `Nothing is remembered under "${key}".`);
}

function shown({ key, content, updated_at }: Memory): string {
  return `## ${key} (${new Date(updated_at * 1_000).toISOString().slice(0, 10)})\n${content}`;
}

function search(home: string, query: string, limit: number): ToolResult {
  const { memories, warning } = readMemories(home);
  if (memories.length === 0) return resultOf(warning, "Nothing is remembered yet.");
  const found = query.trim() ? searchMemories(memories, query) : memories.toReversed();
  if (found.length === 0)
    return resultOf("No memory matches. Try other words, or an empty query for the latest.");
  let units = 0;
  const fitting = found
    .slice(0, limit)
    .map(shown)
    .filter((text, index) => {
      units += text.length;
      return index === 0 || units <= RESULT_UNITS;
    });
  const left = found.length - fitting.length;
  return resultOf(...fitting, left > 0 ? `[${left} more not shown.]` : undefined);
}

export const memoryStoreTool: RunnerTool<typeof memory_store.input> = {
  spec: memory_store,
  prepare: ({ key, content }, { home }) => ({ target: key, run: async () => store(home, key, content) }),
};

export const memorySearchTool: RunnerTool<typeof memory_search.input> = {
  spec: memory_search,
  prepare: ({ query, limit = DEFAULT_RESULTS }, { home }) => ({
    target: query,
    run: async () => search(home, query, limit),
  }),
};
