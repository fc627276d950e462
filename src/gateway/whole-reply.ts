import { RockpoolError } from "../errors.ts";
import type { Format } from "../providers/names.ts";
import { type Attempt, RUNNER_LEFT } from "./attempt.ts";
import { type Endpoint, formatOf, isChat } from "./endpoints.ts";
import { CallFailure, failureIn, passingFailure } from "./failure.ts";
import { type JsonObject, parseObject } from "./json.ts";
import { MemberScanner } from "./members.ts";
import { errorIn } from "./meter.ts";
import type { Outgoing } from "./outgoing.ts";
import { replyAsEvents } from "./translate/translations.ts";

/** A longer reply is passed on as it comes, unless it has to be rewritten. */
const HELD_UNITS = 1024 * 1024;
const REWRITTEN_UNITS = 8 * 1024 * 1024;

const REPLY_NAMES: Record<Endpoint, string> = {
  "chat/completions": "a chat completion",
  messages: "a message",
  "messages/count_tokens": "a count",
  embeddings: "a list of embeddings",
};

const CUT = passingFailure("reply_cut", "The model provider's reply ended early. Try again.");

function failure(code: "provider_error" | "reply_too_large", message: string): CallFailure {
  return new CallFailure(new RockpoolError(code, message), code);
}

function isReply(endpoint: Endpoint, format: Format, reply: JsonObject): boolean {
  if (endpoint === "messages/count_tokens") return typeof reply.input_tokens === "number";
  return Array.isArray(
    endpoint === "embeddings" ? reply.data : format === "openai" ? reply.choices : reply.content,
  );
}

/** Reads only the usage, as the text goes by. The host sees for itself whether it was cut. */
async function* passedOn(
  attempt: Attempt,
  head: string,
  rest: AsyncGenerator<string, void>,
): AsyncGenerator<string, void> {
  const { meter } = attempt;
  const fields: JsonObject = {};
  const scanner = new MemberScanner(({ name, value }) => {
    if (value && (name === "usage" || name === "service_tier"))
      Object.assign(fields, parseObject(`{"${name}":${value}}`));
  });
  let text = head;
  let problem: CallFailure | undefined = RUNNER_LEFT;
  try {
    for (;;) {
      scanner.push(text);
      if (isChat(attempt.request.summary.endpoint)) meter.skip(text.length);
      if (scanner.isComplete) break;
      yield text;
      const next = await rest.next();
      if (next.done) {
        problem = attempt.stoppedBy ?? CUT;
        return;
      }
      text = next.value;
    }
    problem = undefined;
    meter.sawEnd = true;
    meter.read(fields);
  } finally {
    await attempt.settle(
      problem ? "cut" : "completed",
      problem ? attempt.abandonedCharge : attempt.charge,
      problem,
    );
  }
  yield text;
}

/** Reads a response that is not a stream. A runner that asked for a stream is given it as one. */
export async function wholeReply(
  attempt: Attempt,
  outgoing: Outgoing,
  response: Response,
): Promise<string | AsyncGenerator<string, void>> {
  const { request, meter, grant } = attempt;
  const { endpoint } = request.summary;
  const isRewritten = outgoing.translation !== undefined || request.isStream;
  const pieces = attempt.read(response);
  let text = "";
  for (let next = await pieces.next(); !next.done; next = await pieces.next()) {
    text += next.value;
    if (!isRewritten && text.length > HELD_UNITS) return passedOn(attempt, text, pieces);
    if (text.length > REWRITTEN_UNITS) {
      meter.skip(text.length);
      const message = `The provider's reply is over ${REWRITTEN_UNITS / 2 ** 20} MB, too large to rewrite. Ask for a stream.`;
      return attempt.fail(failure("reply_too_large", message), attempt.abandonedCharge);
    }
  }

  const reply = parseObject(text);
  if (!reply && /^\s*(\{|data:|event:|$)/.test(text))
    return attempt.fail(attempt.stoppedBy ?? CUT, attempt.abandonedCharge);
  const error = reply && errorIn(reply);
  meter.read(reply ?? {});
  meter.sawEnd = true;
  if (error) return attempt.fail(failureIn(error), meter.hasUsage ? attempt.charge : null);
  if (!reply || !isReply(endpoint, grant.connection.format, reply)) {
    const message = `The model provider's answer was not ${REPLY_NAMES[endpoint]}. Check the base URL: it often ends in /v1.`;
    return attempt.fail(failure("provider_error", message), meter.hasUsage ? attempt.charge : null);
  }
  await attempt.settle("completed", attempt.charge);
  if (!isRewritten) return text;
  const own = outgoing.translation?.reply(reply, outgoing.asked, attempt.charge.tokens) ?? reply;
  return request.isStream ? replyAsEvents(formatOf(endpoint), own) : JSON.stringify(own);
}
