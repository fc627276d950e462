import { bodyTooLarge } from "../../src/errors.ts";
import { readAtMost } from "../../src/text/bytes.ts";
import { parseJsonBody, type ReceivedJson } from "../../src/text/json.ts";
import { delay } from "../../src/time.ts";

const DISCARD_QUIET_MS = 1_000;
const DISCARD_TOTAL_MS = 5_000;

export async function readBytes(request: Request, maxBytes: number): Promise<Uint8Array> {
  if (Number(request.headers.get("content-length")) > maxBytes) throw bodyTooLarge(maxBytes);
  const { bytes, isWhole } = await readAtMost(request.body?.values({ preventCancel: true }) ?? [], maxBytes);
  if (!isWhole) throw bodyTooLarge(maxBytes);
  return bytes;
}

/** The content type is not checked, since `curl -d` sends the wrong one. */
export async function readJson(
  request: Request,
  maxBytes: number,
  isOptional = false,
): Promise<ReceivedJson> {
  const bytes = await readBytes(request, maxBytes);
  return parseJsonBody(isOptional && bytes.length === 0 ? new TextEncoder().encode("{}") : bytes);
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
