import { Buffer } from "node:buffer";
import { RockpoolError } from "../../src/errors.ts";
import { chunksOf } from "../../src/text/lines.ts";

/** Deeper than any real tool schema, and far short of what overflows the stack when it is serialised again. */
const MAX_DEPTH = 100;

export function bodyTooLarge(maxBytes: number): RockpoolError {
  const limit = maxBytes >= 2 ** 20 ? `${maxBytes / 2 ** 20} MB` : `${maxBytes / 1024} kB`;
  return new RockpoolError("body_too_large", `The request body is over the limit of ${limit}. Send less.`);
}

/** Stops reading as soon as the limit is passed, and says whether it was. */
export async function readAtMost(
  body: ReadableStream<Uint8Array> | null,
  maxBytes: number,
): Promise<{ bytes: Uint8Array; isWhole: boolean }> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body ? chunksOf(body) : []) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > maxBytes) break;
  }
  return { bytes: Buffer.concat(chunks), isWhole: size <= maxBytes };
}

/** Windows tools save JSON with a byte-order mark, sometimes as UTF-16. */
function decode(bytes: Uint8Array): string {
  const mark = ((bytes[0] ?? 0) << 8) | (bytes[1] ?? 0);
  const encoding = mark === 0xfffe ? "utf-16le" : mark === 0xfeff ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true, ignoreBOM: false }).decode(bytes);
  } catch {
    throw new RockpoolError("invalid_json", "The request body is not valid UTF-8. Save or send it as UTF-8.");
  }
}

function isTooDeep(value: unknown, depth: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  return depth > MAX_DEPTH || Object.values(value).some((child) => isTooDeep(child, depth + 1));
}

/** An empty body reads as `{}`. The content type is not checked, since `curl -d` sends the wrong one. */
export async function readJson(request: Request, maxBytes: number): Promise<unknown> {
  if (Number(request.headers.get("content-length")) > maxBytes) throw bodyTooLarge(maxBytes);
  const { bytes, isWhole } = await readAtMost(request.body, maxBytes);
  if (!isWhole) throw bodyTooLarge(maxBytes);
  const text = decode(bytes);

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
  return value;
}
