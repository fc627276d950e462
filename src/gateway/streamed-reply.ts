import { RockpoolError } from "../errors.ts";
import { type Attempt, RUNNER_LEFT } from "./attempt.ts";
import { formatOf } from "./endpoints.ts";
import { type Block, EventReader, MAX_EVENT_UNITS } from "./event-reader.ts";
import { CallFailure, failedMidReply, failureIn, passingFailure } from "./failure.ts";
import { isObject, type JsonObject, objectsOf } from "./json.ts";
import { errorIn } from "./meter.ts";
import type { Outgoing } from "./outgoing.ts";
import type { StreamTranslator } from "./translate/translation.ts";
import { errorEventFor } from "./wire-errors.ts";

/** Comments before the first event are held back with the headers, up to this many. */
const HELD_COMMENTS = 100;

const CUT = passingFailure("stream_cut", "The model provider's stream ended early. Try again.");

async function* blocksOf(attempt: Attempt, response: Response): AsyncGenerator<Block[], undefined> {
  const reader = new EventReader();
  for await (const text of attempt.read(response)) yield reader.push(text);
  yield reader.end();
  return undefined;
}

function isOnlyUsage(event: JsonObject): boolean {
  return isObject(event.usage) && objectsOf(event.choices).length === 0 && !event.error;
}

/** Turns the provider's blocks into the runner's text. */
class Relay {
  /** Kept back until the call is settled, so that its turn cannot end without its tokens. */
  ending = "";
  readonly #attempt: Attempt;
  readonly #translator: StreamTranslator | undefined;
  /** A runner that did not ask for the usage may not expect a chunk with no choices. */
  readonly #hidesUsage: boolean;

  constructor(attempt: Attempt, outgoing: Outgoing) {
    this.#attempt = attempt;
    this.#translator = outgoing.translation?.stream(outgoing.asked);
    this.#hidesUsage = attempt.grant.connection.format === "openai" && !outgoing.runnerAskedUsage;
  }

  get isOver(): boolean {
    return this.#attempt.meter.sawEnd || this.#attempt.meter.error !== undefined;
  }

  pass(block: Block): string {
    const { meter } = this.#attempt;
    if (this.isOver) return "";
    if (block.kind === "oversize") meter.skip(block.raw.length);
    else if (block.kind === "done") meter.sawEnd = true;
    else if (block.kind === "event") meter.read(block.event);

    if (this.#translator) {
      if (block.kind === "oversize") throw tooLarge();
      return block.kind === "event" && !meter.error ? this.#translator.push(block.event) : "";
    }
    if (!this.isOver)
      return this.#hidesUsage && block.kind === "event" && isOnlyUsage(block.event) ? "" : block.raw;
    this.ending = block.raw;
    return "";
  }

  complete(): void {
    if (this.#translator) this.ending = this.#translator.end(this.#attempt.charge.tokens);
  }
}

function tooLarge(): RockpoolError {
  const message = `One event of the provider's reply is over ${MAX_EVENT_UNITS / 2 ** 20} MB, too large to translate. Use a provider of the runner's own format.`;
  return new RockpoolError("reply_too_large", message);
}

async function* relayed(
  attempt: Attempt,
  relay: Relay,
  first: Block[],
  rest: AsyncGenerator<Block[], undefined>,
): AsyncGenerator<string, void> {
  const { meter } = attempt;
  let failure: CallFailure | undefined = RUNNER_LEFT;
  try {
    for (
      let blocks: Block[] | undefined = first;
      blocks;
      blocks = relay.isOver ? undefined : (await rest.next()).value
    ) {
      const text = blocks.map((block) => relay.pass(block)).join("");
      if (text) yield text;
    }
    failure = meter.error
      ? failedMidReply(meter.error)
      : meter.isComplete
        ? undefined
        : (attempt.stoppedBy ?? CUT);
    if (!failure) relay.complete();
  } catch (error) {
    if (!(error instanceof RockpoolError)) throw error;
    failure = new CallFailure(error, error.code);
  } finally {
    // A runner that left once the model had stopped lost nothing.
    if (failure === RUNNER_LEFT && meter.isComplete) failure = undefined;
    await attempt.settle(failure ? "cut" : "completed", attempt.charge, failure);
  }
  // A stream that was cut just ends, as it does when the Worker dies. The host tells the runner of both.
  const isExplained = failure && !failure.isPassing && failure !== RUNNER_LEFT;
  if (relay.ending) yield relay.ending;
  else if (failure && isExplained) yield errorEventFor(formatOf(attempt.request.summary.endpoint), failure);
}

/** Waits for the stream's first event. Until then nothing has reached the runner, so a failure can still fail over. */
export async function streamedReply(
  attempt: Attempt,
  outgoing: Outgoing,
  response: Response,
): Promise<AsyncGenerator<string, void>> {
  const batches = blocksOf(attempt, response);
  let comments: Block[] = [];
  for (;;) {
    const { value: blocks } = await batches.next();
    if (!blocks) return attempt.fail(attempt.stoppedBy ?? CUT, attempt.abandonedCharge);
    const first = blocks.find(({ kind }) => kind !== "other");
    const error = first?.kind === "event" && errorIn(first.event);
    if (error) return attempt.fail(failureIn(error), null);
    if (first?.kind === "done") return attempt.fail(CUT, attempt.charge);
    if (first) return relayed(attempt, new Relay(attempt, outgoing), [...comments, ...blocks], batches);
    comments = [...comments, ...blocks.filter(({ raw }) => raw.length < 1_000)].slice(0, HELD_COMMENTS);
  }
}
