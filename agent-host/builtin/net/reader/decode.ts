// Node's own decoder misreads windows-1252 and EUC-KR, among others.
import { legacyHookDecode, normalizeEncoding } from "@exodus/bytes/encoding.js";
import sniffEncoding from "html-encoding-sniffer";
import type { ReadingTask } from "./contract.ts";

/** A cut may have divided the last character. */
function isUtf8(bytes: Uint8Array): boolean {
  try {
    new TextDecoder("utf-8", { fatal: true }).decode(bytes, { stream: true });
    return true;
  } catch {
    return false;
  }
}

/** By the byte-order mark, the header, then the document's own word, as browsers do. */
export function decode({ bytes, mediaType, charset }: ReadingTask): string {
  const guess = isUtf8(bytes) ? "utf-8" : "windows-1252";
  if (!/html|xml/.test(mediaType)) return legacyHookDecode(bytes, normalizeEncoding(charset ?? "") ?? guess);
  const options = {
    transportLayerEncodingLabel: charset,
    defaultEncoding: guess,
    // Browsers also heed a declaration that comes later than the standard allows.
    ...(mediaType === "text/html" ? { maxPrescanBytes: 64 * 1024 } : { xml: true }),
  };
  return legacyHookDecode(bytes, sniffEncoding(bytes, options));
}
