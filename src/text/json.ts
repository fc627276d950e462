import { RockpoolError } from "../errors.ts";
import { decodeText } from "./bytes.ts";

/** Deeper than any real tool schema, and far short of what overflows the stack when it is serialised again. */
const MAX_DEPTH = 100;

export interface ReceivedJson {
  text: string;
  value: unknown;
  bytes: number;
}

function isTooDeep(value: unknown, depth: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  return depth > MAX_DEPTH || Object.values(value).some((child) => isTooDeep(child, depth + 1));
}

/** An empty body reads as `{}`. */
export function parseJsonBody(bytes: Uint8Array): ReceivedJson {
  const text = decodeText(bytes);
  if (text === null)
    throw new RockpoolError("invalid_json", "The request body is not valid UTF-8. Save or send it as UTF-8.");

  let value: unknown;
  try {
    value = text.trim() === "" ? {} : JSON.parse(text);
  } catch (error) {
    // The parser's own message can quote the body, which may hold a key.
    const where = /\(line \d+ column \d+\)/.exec(String(error))?.[0];
    throw new RockpoolError(
      "invalid_json",
      `The request body is not valid JSON${where ? ` ${where}` : ""}. Check its quotes and commas.`,
    );
  }
  if (isTooDeep(value, 1))
    throw new RockpoolError(
      "invalid_json",
      `The request body is nested more than ${MAX_DEPTH} levels deep. Flatten it.`,
    );
  return { text, value, bytes: bytes.length };
}
