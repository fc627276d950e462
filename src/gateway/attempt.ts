import { RockpoolError } from "../errors.ts";
import { chunksOf } from "../text/lines.ts";
import { CallFailure, passingFailure } from "./failure.ts";
import { type Charge, type Grant, KEPT_UNITS, type Ledger, type Settlement } from "./ledger.ts";
import { Meter } from "./meter.ts";
import { Redactor } from "./redact.ts";
import type { ModelRequest } from "./request.ts";
import { MAX_TOKEN_COUNT } from "./tokens.ts";

/** A runner may hang up as soon as the model has stopped. The usage is worth waiting this long for. */
const USAGE_GRACE_MS = 2_000;

export const RUNNER_LEFT = new CallFailure(
  new RockpoolError("turn_cancelled", "The runner hung up before the reply was complete."),
  "aborted",
);

function keptPart(text: string): string {
  const half = KEPT_UNITS.request / 2 - 1;
  return text.length <= KEPT_UNITS.request ? text : `${text.slice(0, half)}…${text.slice(-half)}`;
}

/** One call to one provider, from its grant to its settlement. It keeps the reservation and the clocks. */
export class Attempt {
  readonly request: ModelRequest;
  readonly grant: Grant;
  readonly meter: Meter;
  statusCode: number | null = null;
  /** Why the gateway itself broke off. */
  stoppedBy: CallFailure | undefined;
  readonly #id: string;
  readonly #ledger: Ledger;
  readonly #left: AbortSignal;
  readonly #abort = new AbortController();
  readonly #renewal: ReturnType<typeof setInterval>;
  #grace: ReturnType<typeof setTimeout> | undefined;
  #hasHeard = false;
  #settled: Promise<void> | undefined;

  constructor(id: string, grant: Grant, request: ModelRequest, ledger: Ledger, left: AbortSignal) {
    this.#id = id;
    this.grant = grant;
    this.request = request;
    this.#ledger = ledger;
    this.#left = left;
    this.meter = new Meter(grant.connection.format, grant.keeps_content);
    this.#renewal = setInterval(() => void this.#renew(), grant.renew_ms);
    left.addEventListener("abort", this.#onLeft);
  }

  get signal(): AbortSignal {
    return this.#abort.signal;
  }

  readonly #onLeft = (): void => {
    if (!this.meter.isFinished) this.#stop(RUNNER_LEFT);
    else this.#grace = setTimeout(() => this.#stop(RUNNER_LEFT), USAGE_GRACE_MS);
  };

  #stop(cause: CallFailure): void {
    this.stoppedBy ??= cause;
    this.#abort.abort();
  }

  async #renew(): Promise<void> {
    try {
      await this.#ledger.renew(this.#id);
    } catch (error) {
      // Any other failure only lets the reservation lapse, which the settlement corrects.
      if (error instanceof RockpoolError && error.code === "budget_exceeded")
        this.#stop(new CallFailure(error, "spending_stopped"));
    }
  }

  /** Waits for the provider, but not for ever. Time spent waiting for a slow runner is not held against it. */
  async patiently<T>(waiting: Promise<T>): Promise<T> {
    const { first_byte_ms, silence_ms } = this.grant;
    const limit = this.request.isStream && !this.#hasHeard ? first_byte_ms : silence_ms;
    const timer = setTimeout(() => {
      this.#stop(
        passingFailure("timeout", `The model provider was silent for ${limit / 1000} s. Try again later.`),
      );
    }, limit);
    try {
      return await waiting;
    } finally {
      clearTimeout(timer);
    }
  }

  /** The response's text without the key. If it breaks off, this just ends: the meter knows what is missing. */
  async *read(response: Response): AsyncGenerator<string, void> {
    const chunks = chunksOf(response.body);
    const decoder = new TextDecoder();
    const redactor = new Redactor(this.grant.connection.key);
    for (;;) {
      const next = await this.patiently(chunks.next()).catch(() => undefined);
      if (!next || next.done) break;
      this.#hasHeard = true;
      yield redactor.push(decoder.decode(next.value, { stream: true }));
    }
    yield redactor.flush();
  }

  get charge(): Charge {
    const { likely_input, choices } = this.request.summary;
    const { max_tokens } = this.grant;
    return this.meter.charge(likely_input, max_tokens && Math.min(MAX_TOKEN_COUNT, max_tokens * choices));
  }

  /** For a call that was sent and then dropped. A provider that does not stream may go on to the limit unseen. */
  get abandonedCharge(): Charge {
    const { charge, request, grant } = this;
    const unseen = request.isStream ? 0 : (grant.max_tokens ?? 0) * request.summary.choices;
    const output = Math.min(MAX_TOKEN_COUNT, Math.max(charge.tokens.output, unseen));
    return { ...charge, tokens: { ...charge.tokens, output } };
  }

  /** The first settlement stands. */
  settle(status: Settlement["status"], charge: Charge | null, failure?: CallFailure): Promise<void> {
    if (this.#settled) return this.#settled;
    clearInterval(this.#renewal);
    if (this.#grace) clearTimeout(this.#grace);
    this.#left.removeEventListener("abort", this.#onLeft);
    this.#abort.abort();
    this.#settled = this.#ledger.settle({
      id: this.#id,
      status,
      status_code: this.statusCode,
      charge: this.request.summary.endpoint === "messages/count_tokens" ? null : charge,
      error: failure ? { reason: failure.reason, message: failure.message.slice(0, 2_000) } : null,
      cool_down: failure?.isPassing ? { seconds: failure.retryAfterSeconds ?? null } : null,
      content: this.grant.keeps_content
        ? { request: keptPart(this.request.text), reply: this.meter.text }
        : null,
    });
    return this.#settled;
  }

  /** Settles a call that gave the runner nothing, and throws why. */
  async fail(failure: CallFailure, charge: Charge | null): Promise<never> {
    await this.settle("failed", charge, failure);
    throw failure;
  }
}
