import { RockpoolError } from "../../src/errors.ts";

const FREE_FAILURES = 2;
const FIRST_WAIT_MS = 5_000;
const LONGEST_WAIT_MS = 300_000;
/** A runner that lasted this long was not in a loop. */
const STABLE_MS = 60_000;

/** Holds back a runner that keeps failing, so that a schedule or a script cannot have it restarted without end. */
export class CrashLoop {
  #failures = 0;
  #retryAt = 0;
  #last: RockpoolError | undefined;

  record(error: RockpoolError, readyForMs: number): void {
    this.#failures = readyForMs >= STABLE_MS ? 1 : this.#failures + 1;
    this.#last = error;
    const excess = this.#failures - FREE_FAILURES;
    this.#retryAt =
      excess > 0 ? Date.now() + Math.min(LONGEST_WAIT_MS, FIRST_WAIT_MS * 2 ** (excess - 1)) : 0;
  }

  reset(): void {
    this.#failures = 0;
    this.#retryAt = 0;
  }

  /** Why it may not start yet. */
  get holdUp(): RockpoolError | undefined {
    const seconds = Math.ceil((this.#retryAt - Date.now()) / 1000);
    if (seconds <= 0 || !this.#last) return undefined;
    const wait = `The runner has failed ${this.#failures} times in a row, and waits ${seconds} s before it starts again.`;
    return new RockpoolError(
      this.#last.code,
      `${wait} Change it, or start it yourself, to try now.\n\n${this.#last.message}`,
    );
  }
}
