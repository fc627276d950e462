import type { Dialect, Findings } from "./findings.ts";
import type { Arg } from "./words.ts";

/** What the reading of one command can call on. */
export interface Reader {
  findings: Findings;
  /** Reads a command that this one runs. */
  command(words: Arg[]): void;
  /** Reads text that this one runs as a line. With no dialect, the same shell runs it. */
  line(text: string | null, dialect?: Dialect): void;
  /** For text that runs later, or again and again, so that its folder is not known. */
  deferred(read: () => void): void;
}

/** Reads the arguments of a command that needs more than having them taken for possible paths. */
export type Handler = (args: Arg[], reader: Reader, name: string) => void;

/** A table whose keys may each hold several names. */
export function handlersOf(table: Record<string, Handler>): [string, Handler][] {
  return Object.entries(table).flatMap(([names, handler]) =>
    names.split(" ").map((name): [string, Handler] => [name, handler]),
  );
}

export function joined(args: Arg[]): string | null {
  return args.some(({ text }) => text === null) ? null : args.map(({ text }) => text).join(" ");
}

export function mentionAll(args: Arg[], { findings }: Reader): void {
  for (const arg of args) findings.mention(arg, "argument");
}
