/**
 * Pairs the tool calls of a conversation with their results, under ids that the provider accepts. A new id
 * depends only on the messages before it, so that the provider's cache of them still holds.
 */
export class OpenCalls {
  readonly #accepted: RegExp;
  readonly #used = new Set<string>();
  readonly #open = new Map<string, string[]>();
  #renamed = 0;

  constructor(accepted: RegExp) {
    this.#accepted = accepted;
  }

  /** Gives the id to send. */
  open(given: string): string {
    let id = given;
    if (!this.#accepted.test(id)) id = this.#nextId();
    while (this.#used.has(id)) id = this.#nextId();
    this.#used.add(id);
    const waiting = this.#open.get(given) ?? [];
    waiting.push(id);
    this.#open.set(given, waiting);
    return id;
  }

  /** Undefined for a result that no call waits for. */
  answer(given: string): string | undefined {
    return this.#open.get(given)?.shift();
  }

  /** Gives the calls that got no result, which both formats refuse. */
  abandon(): string[] {
    const ids = [...this.#open.values()].flat();
    this.#open.clear();
    return ids;
  }

  /** Nine letters and digits suit every provider. */
  #nextId(): string {
    return `call${String(++this.#renamed).padStart(5, "0")}`;
  }
}
