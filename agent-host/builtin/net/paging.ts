export const PAGE_UNITS = 20_000;

const dividesCharacter = (text: string, index: number): boolean =>
  (text.codePointAt(index - 1) ?? 0) > 0xffff;

/** A part of a long text, which ends by saying how to get the next. */
export function pageOf(text: string, offset = 0): string {
  if (offset > 0 && offset >= text.length)
    throw new Error(`The offset ${offset} is past the end: there are ${text.length} characters.`);
  const start = offset - Number(dividesCharacter(text, offset));
  const end = start + PAGE_UNITS - Number(dividesCharacter(text, start + PAGE_UNITS));
  if (end >= text.length) return text.slice(start);
  return `${text.slice(start, end)}\n\n[${text.length - end} more characters. Call again with offset ${end}.]`;
}
