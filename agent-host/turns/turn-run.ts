import { setMaxListeners } from "node:events";
import { messageOf, type RockpoolError } from "../../src/errors.ts";
import { LIMITS } from "../../src/limits.ts";
import type { ChatInput } from "../../src/openai/chat.ts";
import type { TurnStart } from "../../src/protocol/frames.ts";
import { truncate } from "../../src/text/characters.ts";
import type { Outcome, RunEvent } from "../../src/turns/events.ts";
import { endedBy, interruption, replyTooLarge } from "../../src/turns/outcomes.ts";
import { EventBuffer } from "./event-buffer.ts";
import type { Feed } from "./feed.ts";
import type { JournalWriter } from "./journal.ts";

const ERROR_UNITS = 8_000;

/** A turn while it runs. What it emits is journalled first and sent second, so a replay can never differ. */
export class TurnRun {
  readonly start: TurnStart;
  readonly input: ChatInput;
  /** How the gateway saw its latest model call fail. A runner's own account is often vaguer. */
  modelFailure: RockpoolError | undefined;
  readonly #journal: JournalWriter;
  readonly #feed: Feed;
  readonly #buffer = new EventBuffer();
  readonly #ended = new AbortController();
  #tick: NodeJS.Immediate | undefined;

  constructor(start: TurnStart, input: ChatInput, journal: JournalWriter, feed: Feed) {
    this.start = start;
    this.input = input;
    this.#journal = journal;
    this.#feed = feed;
    // Each of its model calls listens, and a backend may make many at once.
    setMaxListeners(0, this.#ended.signal);
  }

  /** Aborts when the turn ends, for any reason. */
  get signal(): AbortSignal {
    return this.#ended.signal;
  }

  emit(event: RunEvent): void {
    if (this.signal.aborted) return;
    this.#buffer.add(event);
    this.#tick ??= setImmediate(() => this.#flush());
  }

  /** The first outcome stands. */
  finish({ error, ...outcome }: Outcome): void {
    if (this.signal.aborted) return;
    this.#flush({ ...outcome, error: error && { ...error, message: truncate(error.message, ERROR_UNITS) } });
  }

  #flush(ending?: Outcome): void {
    clearImmediate(this.#tick);
    this.#tick = undefined;
    const events = this.#buffer.take({ isLast: ending !== undefined });
    let outcome = ending;
    try {
      this.#journal.append(outcome ? [...events, { outcome }] : events);
    } catch (error) {
      outcome ??= endedBy(interruption(`its host could not write the journal (${messageOf(error)})`));
    }
    this.#feed.append(events, outcome);
    if (outcome) {
      this.#journal.close();
      this.#ended.abort();
    } else if (this.#feed.units > LIMITS.replyBytes) {
      this.finish(endedBy(replyTooLarge()));
    }
  }
}
