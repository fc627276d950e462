import MiniSearch from "minisearch";
import type { Memory } from "./memory-file.ts";

/** Scripts that put no space between words, or, in Korean, none before a word's endings. */
const UNSPACED =
  /([\p{scx=Han}\p{scx=Hira}\p{scx=Kana}\p{sc=Hang}\p{sc=Thai}\p{sc=Laoo}\p{sc=Khmr}\p{sc=Mymr}]+)/u;
/** Accents, and the vowel marks of Hebrew and Arabic, which writers put in or leave out. */
const OPTIONAL_MARKS = /[\u0300-\u036f]|[\u0591-\u05bd]|[\u05c1\u05c2]|[\u064b-\u0652]/g;
const LONGEST_WORD = 64;
const MOST_TERMS = 64;

/** Each character with the next. The last stands alone, so that every character begins a term. */
function pairsOf(run: string): string[] {
  return [...run].map((character, index, all) => character + (all[index + 1] ?? ""));
}

function termsOf(text: string, ofRun: (run: string) => string[]): string[] {
  const plain = text.normalize("NFKD").toLowerCase().replace(OPTIONAL_MARKS, "").normalize("NFC");
  return (plain.match(/[\p{L}\p{N}\p{M}]+|\p{Extended_Pictographic}/gu) ?? [])
    .flatMap((word) => word.split(UNSPACED).flatMap((part, index) => (index % 2 ? ofRun(part) : part)))
    .filter(Boolean)
    .map((term) => term.slice(0, LONGEST_WORD));
}

/** The best first. A word matches by its beginning too, and a long one despite a slip, unless it has a digit. */
export function searchMemories(memories: Memory[], query: string): Memory[] {
  const wanted = termsOf(query, (run) => pairsOf(run).slice(0, Math.max(1, [...run].length - 1))).slice(
    0,
    MOST_TERMS,
  );
  // The index serves this one query, and one of every term would take seconds to build.
  const beginnings = new Set(
    wanted.map((term) => (UNSPACED.test(term) && [...term].length > 1 ? term : term[0])),
  );
  const index = new MiniSearch({
    fields: ["key", "content"],
    tokenize: (text) => termsOf(text, pairsOf),
    processTerm: (term) => (beginnings.has(term[0]) || beginnings.has(term)) && term,
  });
  index.addAll(memories.map((memory, id) => ({ ...memory, id })));
  const found = index.search(query, {
    tokenize: () => wanted,
    boost: { key: 2 },
    prefix: (term) => term.length > 2 || UNSPACED.test(term),
    fuzzy: (term) => term.length > 4 && !/\d/.test(term) && 0.2,
  });
  return found.flatMap(({ id }) => memories[id] ?? []);
}
