import { once } from "node:events";
import type { ServerResponse } from "node:http";
import { type ErrorCode, RockpoolError } from "../../src/errors.ts";
import type { Reply } from "../../src/gateway/call.ts";
import { type Block, EventReader } from "../../src/gateway/event-reader.ts";
import { failedMidReply } from "../../src/gateway/failure.ts";
import { textOf } from "../../src/gateway/json.ts";
import { MemberScanner } from "../../src/gateway/members.ts";
import { Meter } from "../../src/gateway/meter.ts";
import { errorBodyFor, errorEventFor } from "../../src/gateway/wire-errors.ts";
import type { Format } from "../../src/providers/names.ts";
import { interruption } from "../../src/turns/outcomes.ts";
import { sendJson } from "../net/loopback.ts";

/** Sending the same call again cures nothing else. */
const WORTH_RETRYING: ErrorCode[] = [
  "provider_error",
  "provider_rate_limited",
  "rate_limited",
  "unavailable",
  "internal_error",
];

export function sendRefusal(response: ServerResponse, format: Format, error: RockpoolError): void {
  if (!WORTH_RETRYING.includes(error.code)) response.setHeader("x-should-retry", "false");
  if (error.retryAfterSeconds !== undefined) response.setHeader("retry-after", error.retryAfterSeconds);
  sendJson(response, error.status, errorBodyFor(format, error));
}

function failureOf({ error, isComplete }: Meter): RockpoolError | undefined {
  if (!error) return isComplete ? undefined : interruption("its model's stream was cut");
  const isOurs = typeof error.message === "string" && error.param !== undefined && error.type !== undefined;
  if (
    isOurs &&
    (error.code === "budget_exceeded" || error.code === "reply_too_large" || error.code === "provider_error")
  )
    return new RockpoolError(error.code, textOf(error.message), { param: textOf(error.param) || null });
  return failedMidReply(error);
}

/** Passes a reply on, no faster than the runner reads. Gives the reason if it did not arrive whole. */
export async function deliver(
  { isStream, body }: Reply,
  format: Format,
  response: ServerResponse,
  left: AbortSignal,
): Promise<RockpoolError | undefined> {
  const reader = new EventReader();
  const scanner = new MemberScanner(() => {});
  const meter = new Meter(format);
  const watched = (blocks: Block[]): string => {
    for (const block of blocks) {
      if (block.kind === "event") meter.read(block.event);
      else if (block.kind === "done") meter.sawEnd = true;
    }
    return blocks.map(({ raw }) => raw).join("");
  };

  response.writeHead(200, { "content-type": isStream ? "text/event-stream" : "application/json" });
  try {
    for await (const piece of typeof body === "string" ? [body] : body) {
      if (!isStream) scanner.push(piece);
      const text = isStream ? watched(reader.push(piece)) : piece;
      if (text && !response.write(text)) await once(response, "drain", { signal: left });
    }
  } catch {
    // The meter or the scanner knows whether anything was lost.
  }
  if (!isStream && !scanner.isComplete) {
    response.destroy();
    return interruption("its model's reply was cut");
  }
  const failure = isStream ? failureOf(meter) : undefined;
  response.end(failure && !meter.error ? `\n\n${errorEventFor(format, failure)}` : undefined);
  return failure;
}
