import { stripVTControlCharacters } from "node:util";
import { expect } from "vitest";
import { HOST_BUNDLE } from "../../scripts/build.ts";
import { Program, SYSTEM_NODE } from "./program.ts";
import { findProgram } from "./requires.ts";

/** util-linux's. The one that comes with macOS takes other options. */
export const SCRIPT = process.platform === "linux" ? findProgram("script") : undefined;

/** The `rockpool` command on a pseudo-terminal. */
export function atTerminal(args: string[], env: Record<string, string>) {
  const words = [SYSTEM_NODE, HOST_BUNDLE, ...args].map((word) => `'${word.replaceAll("'", "'\\''")}'`);
  const command = `stty cols 120 rows 40; exec ${words.join(" ")}`;
  const program = new Program(SCRIPT, ["-qec", command, "/dev/null"], { env, input: null });
  let answered = 0;
  return {
    program,
    /** All that was drawn, without the escape codes. */
    text: () => stripVTControlCharacters(program.stdout),
    /** Types once `prompt` is drawn after the last answer. */
    async answer(prompt: string | RegExp, keys: string) {
      await expect.poll(() => stripVTControlCharacters(program.stdout.slice(answered))).toMatch(prompt);
      answered = program.stdout.length;
      program.child.stdin.write(keys);
    },
  };
}
