import { bodyTooLarge, RockpoolError } from "../../src/errors.ts";
import { decodeText, readAtMost } from "../../src/text/bytes.ts";
import { delay } from "../../src/time.ts";

/** Deeper than any real tool schema, and far short of what overflows the stack when it is serialised again. */
const MAX_DEPTH = 100;
const DISCARD_QUIET_MS = 1_000;
const DISCARD_TOTAL_MS = 5_000;

function isTooDeep(value: unknown, depth: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  return depth > MAX_DEPTH || Object.values(value).some((child) => isTooDeep(child, depth + 1));
}

/** An empty body reads as `{}`. The content type is not checked, since `curl -d` sends the wrong one. */
export async function readJson(request: Request, maxBytes: number): Promise<unknown> {
  if (Number(request.headers.get("content-length")) > maxBytes) throw bodyTooLarge(maxBytes);
  const { bytes, isWhole } = await readAtMost(request.body?.values({ preventCancel: true }) ?? [], maxBytes);
  if (!isWhole) throw bodyTooLarge(maxBytes);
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
  return value;
}

/**
 * Reads past the rest of a refused request, briefly. A connection closed on unread bytes is reset, and a
 * client that is still sending would get that in place of the refusal.
 */
export async function discardBody({ body }: Request): Promise<void> {
  if (!body || body.locked) return;
  const reader = body.getReader();
  const deadline = Date.now() + DISCARD_TOTAL_MS;
  for (let isDone = false; !isDone && Date.now() < deadline; ) {
    const patience = new AbortController();
    const next = await Promise.race([reader.read(), delay(DISCARD_QUIET_MS, patience.signal)]).catch(
      () => {},
    );
    patience.abort();
    isDone = next?.done ?? true;
  }
}
