import { expect, test } from "vitest";
import { backoffMs } from "./time.ts";

test.each([
  [0, 100],
  [3, 800],
  [7, 10_000],
  [5_000, 10_000],
])("the wait after attempt %i varies within the upper half of %i ms", (attempt, ceiling) => {
  const waits = Array.from({ length: 200 }, () => backoffMs(attempt, 100, 10_000));
  expect(Math.min(...waits)).toBeGreaterThanOrEqual(ceiling / 2);
  expect(Math.max(...waits)).toBeLessThanOrEqual(ceiling);
  expect(new Set(waits).size).toBeGreaterThan(1);
});
