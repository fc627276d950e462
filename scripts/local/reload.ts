import { statSync, watch } from "node:fs";
import { join } from "node:path";
import { messageOf } from "../../src/errors.ts";
import { ALL_TARGETS, build, TARGETS, type Target } from "../build.ts";
import { ROOT, say } from "../checkout.mjs";
import type { Stack } from "./stack.ts";

const SETTLE_MS = 150;

async function rebuild(stack: Stack): Promise<void> {
  const built = new Set<Target>();
  try {
    await build(ALL_TARGETS, (target) => built.add(target));
    if (built.size > 0) await stack.reloadWorker();
    if (built.has("host")) stack.host?.restart();
    if (built.size > 0) say("Reloaded.");
  } catch (error) {
    say(`${messageOf(error)}\nThe build failed. Save again to retry.`);
  }
}

/** Rebuilds what a saved file belongs to, and swaps it into the running stack. */
export function reloadOnChange(stack: Stack): void {
  let rebuilding = Promise.resolve();
  let timer: NodeJS.Timeout | undefined;
  const changed = (): void => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      rebuilding = rebuilding.then(() => rebuild(stack));
    }, SETTLE_MS);
  };
  for (const source of new Set(ALL_TARGETS.flatMap((target) => TARGETS[target].sources))) {
    const path = join(ROOT, source);
    watch(path, { recursive: statSync(path).isDirectory() }, changed);
  }
}
