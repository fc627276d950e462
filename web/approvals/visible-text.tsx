import type { ReactNode } from "react";

/** Runs of what draws nothing, passes for a space, or turns text around. Spaces, tabs and line feeds are not among them. */
const UNSEEN = /((?:(?![ \t\n])[\p{C}\p{Z}\p{Default_Ignorable_Code_Point}\u2800])+)/u;

function codePoints(run: string): string {
  const hex = (character: string): string => (character.codePointAt(0) ?? 0).toString(16).toUpperCase();
  return Array.from(run, (character) => `U+${hex(character).padStart(4, "0")}`).join(" ");
}

export function hasUnseen(text: string): boolean {
  return UNSEEN.test(text);
}

/** Text in which no character can hide: each unseen one is replaced by its marked code point. */
export function VisibleText({ text }: { text: string }): ReactNode {
  return text.split(UNSEEN).map((piece, index) =>
    index % 2 === 0 ? (
      piece
    ) : (
      <mark
        key={index}
        className="mx-px rounded-sm bg-warning px-1 text-[0.8em] font-semibold text-on-accent"
      >
        {codePoints(piece)}
      </mark>
    ),
  );
}
