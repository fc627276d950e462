/** Lets any number of waiters sleep until something changes. Waiters re-check their own condition. */
export class Bell {
  readonly #waiters = new Set<() => void>();

  ring(): void {
    for (const wake of [...this.#waiters]) wake();
  }

  /** True if the bell rang, false if the time ran out. */
  wait(timeoutMs: number): Promise<boolean> {
    return new Promise((resolve) => {
      const finish = (rang: boolean): void => {
        clearTimeout(timer);
        this.#waiters.delete(wake);
        resolve(rang);
      };
      const wake = (): void => finish(true);
      const timer = setTimeout(() => finish(false), timeoutMs);
      this.#waiters.add(wake);
    });
  }

  /** The first defined result of `check`, or undefined when the time runs out. */
  async until<T>(check: () => T | undefined, timeoutMs: number): Promise<T | undefined> {
    const deadline = Date.now() + timeoutMs;
    let result = check();
    while (result === undefined && Date.now() < deadline) {
      await this.wait(deadline - Date.now());
      result = check();
    }
    return result;
  }
}
