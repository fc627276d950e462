import type { Word, WordPart } from "unbash";

const MOST_ALTERNATIVES = 256;

/** A word as its command will get it. */
export interface Arg {
  source: string;
  /** Null if it is known only when the line runs. */
  text: string | null;
  /** The pattern, if that is all that is unknown of it. */
  glob?: string;
  /** What it certainly begins with, and so does every word that it may become. */
  start: string;
  /** It cannot become several words, or none. */
  isOne: boolean;
}

/** The variables whose values are known. */
export interface Known {
  HOME: string;
  PWD: string | undefined;
}

type Piece = { text: string } | { wildcard: string } | { splits: boolean };

const UNKNOWN: Piece = { splits: true };

export function literal(text: string): Arg {
  return { source: text, text, start: text, isOne: true };
}

export const COMPUTED: Arg = { source: "", text: null, start: "", isOne: false };

function variable(part: WordPart, known: Known, isQuoted: boolean): Piece {
  const name = /^\$(?:(HOME|PWD)|\{(HOME|PWD)\})$/.exec(part.text)?.slice(1).join("") as
    | keyof Known
    | undefined;
  const text = name && known[name];
  return text ? { text } : { splits: !isQuoted || part.text.includes("@") };
}

/** Only the plain forms are expanded: `{a,b}` and `{1..9}`. */
function alternativesOf(braces: string): Piece[] {
  const [, from, to] = /^\{(0|[1-9]\d{0,5})\.\.([1-9]\d{0,5})\}$/.exec(braces)?.map(Number) ?? [];
  if (from !== undefined && to !== undefined && from <= to && to - from < MOST_ALTERNATIVES)
    return Array.from({ length: to - from + 1 }, (_, index) => ({ text: String(from + index) }));
  if (!/^\{[\p{L}\p{N}_./=+:@%,-]*\}$/u.test(braces) || !braces.includes(",")) return [UNKNOWN];
  return braces
    .slice(1, -1)
    .split(",")
    .map((text) => ({ text }));
}

/** For each stretch of the word, what it may be. */
function choicesOf(part: WordPart, known: Known, isQuoted = false): Piece[][] {
  switch (part.type) {
    case "Literal":
    case "SingleQuoted":
    case "AnsiCQuoted":
      return [[{ text: part.value }]];
    case "DoubleQuoted":
      return part.parts.flatMap((child) => choicesOf(child, known, true));
    case "Glob":
      if (part.kind === "bracket" && /[$`]/.test(part.text)) return [[UNKNOWN]];
      return [[{ wildcard: part.kind === "star" ? "*" : "?" }]];
    case "BraceExpansion":
      return [alternativesOf(part.text)];
    case "ProcessSubstitution":
      return [[{ text: "/dev/fd/63" }]];
    default:
      return [[variable(part, known, isQuoted)]];
  }
}

function argOf(source: string, pieces: Piece[]): Arg {
  const texts = pieces.map((piece) => ("text" in piece ? piece.text : null));
  const firstUnknown = texts.indexOf(null);
  if (firstUnknown < 0) return { ...literal(texts.join("")), source };
  if (pieces.some((piece) => "splits" in piece && piece.splits)) return { ...COMPUTED, source };
  const patterns = pieces.map((piece) =>
    "text" in piece
      ? piece.text.replace(/[\\*?[\]{}]/g, "\\$&")
      : "wildcard" in piece
        ? piece.wildcard
        : null,
  );
  return {
    source,
    text: null,
    glob: patterns.includes(null) ? undefined : patterns.join(""),
    start: texts.slice(0, firstUnknown).join(""),
    isOne: !pieces.some((piece) => "wildcard" in piece),
  };
}

/** The words that this one becomes, after quotes, escapes, braces and `~`. */
export function expand(word: Word, known: Known): Arg[] {
  const source = word.text;
  const unknown = [{ ...COMPUTED, source }];
  const parts = word.parts ?? [
    { type: "Literal", pos: word.pos, end: word.end, text: source, value: word.value },
  ];
  // Bash finds braces in more places than the parser does.
  const unquoted = parts
    .map((part) => (part.type === "Literal" ? part.text.replace(/\\./gs, "") : ""))
    .join("");
  const hasBraces = parts.some(({ type }) => type === "BraceExpansion");
  if (unquoted.includes("{") && (hasBraces || /,|\.\./.test(source))) return unknown;

  const choices = parts.flatMap((part) => choicesOf(part, known));
  if (choices.reduce((count, { length }) => count * length, 1) > MOST_ALTERNATIVES) return unknown;
  const words = choices.reduce<Piece[][]>(
    (starts, pieces) => starts.flatMap((start) => pieces.map((piece) => [...start, piece])),
    [[]],
  );
  const joined = source.replaceAll("\\\n", "");
  if (joined.startsWith("~")) {
    if (!/^~(\/|$)/.test(joined)) return unknown;
    for (const pieces of words)
      pieces[0] = { text: known.HOME + argOf("", pieces.slice(0, 1)).start.slice(1) };
  }
  const args = words.map((pieces) => argOf(source, pieces));
  // An empty alternative vanishes, or lets what follows it begin the word.
  return hasBraces && args.some(({ text }) => text === "" || text?.startsWith("~")) ? unknown : args;
}
