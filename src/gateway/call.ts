import { RockpoolError } from "../errors.ts";
import { newId } from "../ids.ts";
import type { SendToProvider } from "../providers/connection.ts";
import { Attempt, RUNNER_LEFT } from "./attempt.ts";
import { CallFailure, passingFailure, readRefusal } from "./failure.ts";
import type { Answer, Caller, Ledger, Opening, Tried } from "./ledger.ts";
import { Outgoing } from "./outgoing.ts";
import type { ModelRequest } from "./request.ts";
import { streamedReply } from "./streamed-reply.ts";
import { wholeReply } from "./whole-reply.ts";

const LONGEST_WAIT_MS = 10 * 60 * 1000;
const MOST_AMENDMENTS = 4;

export interface ModelCall {
  request: ModelRequest;
  caller: Caller;
  tried: Tried;
  ledger: Ledger;
  send: SendToProvider;
  /** Aborts when the runner leaves. */
  left: AbortSignal;
}

/** A body that is a generator must be read, or at least begun: its end is what settles the call. */
export interface Reply {
  isStream: boolean;
  body: string | AsyncIterable<string>;
}

/** The next model is for the other side to call. */
export interface HandOver {
  tried: Tried;
}

async function open(
  { ledger, left }: ModelCall,
  opening: Opening,
): Promise<Exclude<Answer, { outcome: "wait" }>> {
  const deadline = Date.now() + LONGEST_WAIT_MS;
  while (Date.now() < deadline) {
    if (left.aborted) throw RUNNER_LEFT;
    const answer = await ledger.open(opening);
    if (answer.outcome !== "wait") return answer;
  }
  throw new RockpoolError(
    "rate_limited",
    "Other calls have held the budget for ten minutes. Raise it, or try later.",
    {
      retryAfterSeconds: 10,
    },
  );
}

/** Gives only a successful response. */
async function send(call: ModelCall, attempt: Attempt, outgoing: Outgoing): Promise<Response> {
  for (let amendments = 0; ; amendments++) {
    const { url, headers } = outgoing;
    const sending = call.send(url, {
      method: "POST",
      headers,
      body: outgoing.body(),
      signal: attempt.signal,
    });
    const response = await attempt.patiently(sending).catch((error: unknown) => {
      if (attempt.stoppedBy) return attempt.fail(attempt.stoppedBy, attempt.abandonedCharge);
      if (error instanceof RockpoolError) return attempt.fail(new CallFailure(error, error.code), null);
      const message = "The model provider could not be reached. Check its base URL on the Models page.";
      return attempt.fail(passingFailure("unreachable", message), null);
    });
    attempt.statusCode = response.status;
    if (response.ok) return response;
    const { failure, body } = await attempt.patiently(readRefusal(response, attempt.grant.connection.key));
    const isObjection = (response.status === 400 || response.status === 422) && amendments < MOST_AMENDMENTS;
    if (!isObjection || !outgoing.amend(body)) return attempt.fail(failure, null);
  }
}

function estimatedCount({ summary }: ModelRequest): Reply {
  return { isStream: false, body: JSON.stringify({ input_tokens: summary.likely_input }) };
}

async function run(call: ModelCall, attempt: Attempt): Promise<Reply> {
  const { request, left } = call;
  const isCount = request.summary.endpoint === "messages/count_tokens";
  try {
    if (left.aborted) throw RUNNER_LEFT;
    if (isCount && attempt.grant.connection.format === "openai") {
      await attempt.settle("unsent", null);
      return estimatedCount(request);
    }
    const outgoing = new Outgoing(request, attempt.grant);
    const response = await send(call, attempt, outgoing);
    if (request.isStream && !/json|html/.test(response.headers.get("content-type") ?? ""))
      return { isStream: true, body: await streamedReply(attempt, outgoing, response) };
    return { isStream: request.isStream, body: await wholeReply(attempt, outgoing, response) };
  } catch (error) {
    // Anything that was sent and refused has been settled already.
    await (attempt.statusCode === null
      ? attempt.settle("unsent", null)
      : attempt.settle("cut", attempt.charge));
    // Few of those who speak Anthropic's format can count.
    if (isCount && attempt.statusCode === 404) return estimatedCount(request);
    throw error;
  }
}

/** Makes a runner's call on the first of its agent's models that answers. The Worker and hosts both run this. */
export async function callModel(call: ModelCall): Promise<Reply | HandOver> {
  const { request, caller, ledger, left } = call;
  const tried = [...call.tried];
  let failure: RockpoolError | undefined;
  for (;;) {
    const id = newId("cal");
    const answer = await open(call, { id, caller, summary: request.summary, tried });
    if (answer.outcome === "elsewhere") return { tried };
    if (answer.outcome === "no_more_models")
      throw (
        failure ?? new RockpoolError("provider_error", "Each of the agent's models failed. Try again later.")
      );
    try {
      return await run(call, new Attempt(id, answer, request, ledger, left));
    } catch (error) {
      if (!(error instanceof CallFailure && error.isPassing)) throw error;
      failure = error;
      tried.push({ model: answer.name, reason: error.reason });
    }
  }
}
