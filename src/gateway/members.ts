export interface Member {
  name: string;
  /** From the name's opening quote to just before the comma or brace that follows the value. */
  start: number;
  end: number;
  /** The value's JSON, if it is short. */
  value: string | undefined;
}

const KEPT_UNITS = 64 * 1024;
const IN_STRING = /["\\]/g;
const AT_TOP = /["{}[\],]/g;
const NESTED = /["{}[\]]/g;
const NAME_AND_VALUE = /^("(?:[^"\\]|\\.)*")\s*:/;

/**
 * Finds the top-level members of a JSON object that arrives in pieces, in memory that does not grow with it.
 * It validates nothing. Parsing and writing again would not do: that rounds large numbers, and reorders keys.
 */
export class MemberScanner {
  /** The object's closing brace has been seen. */
  isComplete = false;
  readonly #onMember: (member: Member) => void;
  #offset = 0;
  #depth = 0;
  #isInString = false;
  /** 1 when a piece ended in a backslash. */
  #skip = 0;
  #start: number | undefined;
  #kept = "";

  constructor(onMember: (member: Member) => void) {
    this.#onMember = onMember;
  }

  push(text: string): void {
    let index = this.#skip;
    while (index < text.length && !this.isComplete) {
      const pattern = this.#isInString ? IN_STRING : this.#depth > 1 ? NESTED : AT_TOP;
      pattern.lastIndex = index;
      if (!pattern.test(text)) break;
      index = pattern.lastIndex;
      const mark = text[index - 1];
      if (mark === "\\") index++;
      else this.#meet(mark, text, index - 1);
    }
    this.#skip = Math.max(0, index - text.length);
    this.#keep(text, text.length);
    this.#offset += text.length;
  }

  #meet(mark: string | undefined, text: string, index: number): void {
    if (mark === '"') {
      this.#isInString = !this.#isInString;
      if (this.#depth === 1) this.#start ??= this.#offset + index;
    } else if (mark === "{" || mark === "[") {
      this.#depth++;
    } else if (mark === "," || --this.#depth === 0) {
      this.#endMember(text, index);
      this.isComplete = mark === "}";
    }
  }

  #keep(text: string, end: number): void {
    if (this.#start === undefined) return;
    const from = Math.max(0, this.#start - this.#offset);
    this.#kept += text.slice(from, Math.min(end, from + KEPT_UNITS - this.#kept.length));
  }

  #endMember(text: string, index: number): void {
    this.#keep(text, index);
    const [start, end, kept] = [this.#start, this.#offset + index, this.#kept];
    this.#start = undefined;
    this.#kept = "";
    if (start === undefined) return;
    const [head = "", quoted] = NAME_AND_VALUE.exec(kept) ?? [];
    const value = end - start === kept.length ? kept.slice(head.length) : undefined;
    this.#onMember({ name: readName(quoted), start, end, value });
  }
}

function readName(quoted = '""'): string {
  try {
    return JSON.parse(quoted) as string;
  } catch {
    return "";
  }
}

export function membersOf(json: string): Member[] {
  const members: Member[] = [];
  new MemberScanner((member) => members.push(member)).push(json);
  return members;
}

/** Sets these members, or with undefined removes them. Every other member keeps its bytes and its place. */
export function withMembers(json: string, members: Member[], changes: Map<string, unknown>): string {
  const write = (name: string): string[] =>
    changes.get(name) === undefined ? [] : [`${JSON.stringify(name)}:${JSON.stringify(changes.get(name))}`];
  const present = members.flatMap(({ name, start, end }) =>
    changes.has(name) ? write(name) : json.slice(start, end),
  );
  const added = [...changes.keys()].filter((name) => !members.some((member) => member.name === name));
  return `{${[...present, ...added.flatMap(write)].join(",")}}`;
}
