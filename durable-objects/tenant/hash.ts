import { createHash } from "node:crypto";
import type { IdPrefix } from "../../src/ids.ts";

/** Synchronous, unlike WebCrypto, so that no other event runs in the middle of a decision. */
export function hashOf(...values: unknown[]): string {
  return createHash("sha256").update(JSON.stringify(values)).digest("hex").slice(0, 32);
}

/** An id that a repeat of the same work arrives at again. */
export function derivedId(prefix: IdPrefix, ...values: unknown[]): string {
  return `${prefix}_${hashOf(prefix, ...values).slice(0, 20)}`;
}
