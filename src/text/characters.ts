function startsPair(text: string, index: number): boolean {
  return (text.codePointAt(index) ?? 0) > 0xffff;
}

export function countCharacters(text: string): number {
  let count = 0;
  for (let index = 0; index < text.length; index += startsPair(text, index) ? 2 : 1) count++;
  return count;
}

/** Pieces of at most `maxUnits` UTF-16 units (2 or more) that never divide a character. Empty text gives one piece. */
export function splitText(text: string, maxUnits: number): string[] {
  const pieces: string[] = [];
  let start = 0;
  do {
    const end = start + maxUnits - (startsPair(text, start + maxUnits - 1) ? 1 : 0);
    pieces.push(text.slice(start, end));
    start = end;
  } while (start < text.length);
  return pieces;
}

/** Shortens to at most `maxUnits`, ending in an ellipsis when something was cut. */
export function truncate(text: string, maxUnits: number): string {
  if (text.length <= maxUnits) return text;
  return `${text.slice(0, maxUnits - (startsPair(text, maxUnits - 2) ? 2 : 1))}…`;
}
