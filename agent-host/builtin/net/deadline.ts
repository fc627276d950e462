/** Gives `work` a signal that aborts with `outer` or after `seconds`. It rejects then, whether or not `work` does. */
export async function withDeadline<Result>(
  outer: AbortSignal,
  seconds: number,
  late: string,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  outer.throwIfAborted();
  const limit = new AbortController();
  const ended = new Promise<never>((_, reject) => {
    limit.signal.addEventListener("abort", () => reject(limit.signal.reason));
  });
  const cancel = (): void => limit.abort(outer.reason);
  const timer = setTimeout(() => limit.abort(new Error(late)), seconds * 1_000);
  outer.addEventListener("abort", cancel);
  try {
    return await Promise.race([ended, work(limit.signal)]);
  } finally {
    clearTimeout(timer);
    outer.removeEventListener("abort", cancel);
  }
}
