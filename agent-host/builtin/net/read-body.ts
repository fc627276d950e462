import { isUtf8 } from "node:buffer";
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { hasCode } from "../../state/files.ts";
import { withDeadline } from "./deadline.ts";
import type { Exchange } from "./exchange.ts";
import { libraryUrl } from "./libraries.ts";
import type { Reading, ReadingTask } from "./reader/contract.ts";

const READING_SECONDS = 20;
const READING_MB = 192;
const SNIFFED_BYTES = 1_024;
const BINARY_TYPE = /^(image(?!\/svg)|audio|video|font)\/|^application\/(pdf|zip|gzip|wasm)$/;

/** One reader at a time, so that their memory does not add up. */
let lastReading: Promise<unknown> = Promise.resolve();

function readInWorker(task: ReadingTask, signal: AbortSignal): Promise<Reading> {
  const read = async (limit: AbortSignal): Promise<Reading> => {
    const resourceLimits = { maxOldGenerationSizeMb: READING_MB, maxYoungGenerationSizeMb: 16 };
    const worker = new Worker(libraryUrl("page-reader"), { workerData: task, resourceLimits });
    try {
      return (await once(worker, "message", { signal: limit }))[0];
    } catch (error) {
      if (!hasCode(error, "ERR_WORKER_OUT_OF_MEMORY")) throw error;
      throw new Error(`The page is too intricate to read in ${READING_MB} MB.`);
    } finally {
      await worker.on("error", () => {}).terminate();
    }
  };
  const late = `The page is too intricate to read in ${READING_SECONDS} seconds.`;
  const reading = lastReading.then(() => withDeadline(signal, READING_SECONDS, late, read));
  lastReading = reading.catch(() => {});
  return reading;
}

function isBinary(start: string, mediaType: string, charset = ""): boolean {
  if (BINARY_TYPE.test(mediaType) || start.startsWith("%PDF-")) return true;
  const isUtf16 = /^(\xff\xfe|\xfe\xff)/.test(start) || charset.startsWith("utf-16");
  return !isUtf16 && start.includes("\0");
}

/** A body as text, or a line that says what it is instead. */
export async function readBody(
  { url, response, body }: Exchange,
  wanted: ReadingTask["want"],
  signal: AbortSignal,
): Promise<Reading> {
  const header = response.headers["content-type"]?.toLowerCase() ?? "";
  const charset = /;\s*charset\s*=\s*["']?([\w.:-]+)/.exec(header)?.[1];
  const start = Buffer.from(body.subarray(0, SNIFFED_BYTES)).toString("latin1");
  const looksLikeHtml = /^\W*<(!doctype html|html|head|body)\b/i.test(start);
  const mediaType = header.split(";")[0]?.trim() || (looksLikeHtml ? "text/html" : "");
  if (body.length === 0) return { title: "", text: "" };
  if (isBinary(start, mediaType, charset))
    return { title: "", text: `[${body.length} bytes of ${mediaType || "binary data"}, which is not text.]` };

  const want = /^(text\/html|application\/xhtml\+xml)$/.test(mediaType) ? wanted : "source";
  if (want === "source" && (charset ?? "utf-8") === "utf-8" && isUtf8(body))
    return { title: "", text: new TextDecoder().decode(body) };
  return readInWorker({ bytes: body, mediaType, charset, url: url.href, want }, signal);
}
