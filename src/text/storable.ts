// With the `u` flag the surrogate range matches only halves that have no partner.
const UNSTORABLE = /[\0\ud800-\udfff\uffff]/gu;
const ESCAPED = /\uffff([0-9a-f]{4})/g;

/**
 * Postgres refuses NUL, and UTF-8 cannot carry a lone surrogate. Each is stored as U+FFFF, which Unicode
 * reserves for internal use, and four hex digits, so that any string comes back exactly as it went in.
 */
export function toStorable(text: string): string {
  return text.replace(UNSTORABLE, (unit) => `\uffff${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function fromStorable(stored: string): string {
  return stored.replace(ESCAPED, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}
