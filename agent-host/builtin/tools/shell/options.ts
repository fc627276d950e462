import { type Arg, literal } from "./words.ts";

export interface Parsed {
  /** By letter or long name. One with no value has an empty one. */
  options: Map<string, Arg>;
  operands: Arg[];
}

/** How many colons follow the option in its description, or null if it is not there. */
function arityOf(known: string[], name: string): number | null {
  const entry = known.find((each) => each.replace(/:+$/, "") === name);
  return entry === undefined ? null : entry.length - name.length;
}

/**
 * Reads leading options as getopt does. `described` is like "v s: verbose signal:", where one colon takes a value
 * and two take an attached one. Null if an option is not described or may be computed, since it could shift the rest.
 */
export function parseOptions(args: Arg[], described: string): Parsed | null {
  const known = described.split(" ");
  const options = new Map<string, Arg>();
  const operands = [...args];
  const take = (name: string, arity: number, attached: string | undefined): boolean => {
    const value = arity === 1 && attached === undefined ? operands.shift() : literal(attached ?? "");
    if (value) options.set(name, value);
    return value?.isOne ?? false;
  };

  for (let arg = operands[0]; arg; arg = operands[0]) {
    const { text, start } = arg;
    if (text === null) return /^[^-]/.test(start) ? { options, operands } : null;
    if (!/^-./s.test(text)) break;
    operands.shift();
    if (text === "--") break;
    const [, long, attached] = /^--([^=]+)(?:=(.*))?$/s.exec(text) ?? [];
    if (long) {
      const arity = long.length > 1 ? arityOf(known, long) : null;
      if (arity === null || !take(long, arity, attached)) return null;
      continue;
    }
    for (let index = 1; index < text.length; index++) {
      const letter = text.charAt(index);
      const arity = arityOf(known, letter);
      if (arity === null || !take(letter, arity, (arity > 0 && text.slice(index + 1)) || undefined))
        return null;
      if (arity > 0) break;
    }
  }
  return { options, operands };
}
