import { createHash } from "node:crypto";

/** Synchronous, unlike WebCrypto, so that no other event runs in the middle of a decision. */
export function hashOf(...values: unknown[]): string {
  return createHash("sha256").update(JSON.stringify(values)).digest("hex").slice(0, 32);
}
