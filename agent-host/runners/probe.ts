import type { Progress } from "../../src/api/runners.ts";
import { RockpoolError } from "../../src/errors.ts";
import { delay } from "../../src/time.ts";
import { failureError } from "./failures.ts";
import type { Instance } from "./instance.ts";
import { requestRunner } from "./request.ts";

const ATTEMPT_MS = 5_000;
const PROGRESS_MS = 1_000;

/** With no path, a runner is ready once it accepts a connection. */
async function passes(
  { container, headers }: Instance,
  path: string | undefined,
  signal: AbortSignal,
): Promise<boolean> {
  if (!path) return Boolean((await container.dial(container.place.port)).destroy());
  const { statusCode = 0 } = (
    await requestRunner(container, path, { method: "GET", headers, signal })
  ).resume();
  return statusCode >= 200 && statusCode < 300;
}

/** False if `cancel` aborted first. */
async function probeUntilReady(
  instance: Instance,
  path: string | undefined,
  cancel: AbortSignal,
): Promise<boolean> {
  for (let attempt = 0; !cancel.aborted; attempt++) {
    const over = new AbortController();
    const isReady = await Promise.race([
      passes(instance, path, over.signal).catch(() => false),
      delay(ATTEMPT_MS, AbortSignal.any([cancel, over.signal])),
    ]);
    over.abort();
    if (isReady) return !cancel.aborted;
    await delay(Math.min(250, 10 + Math.floor(attempt ** 2 / 100)), cancel);
  }
  return false;
}

/** Throws if the runner ends, runs out of time or is cancelled before it passes its probe. */
export async function awaitReady(
  instance: Instance,
  cancel: AbortSignal,
  onProgress: (progress: Progress) => void,
): Promise<void> {
  const { backend } = instance.spec;
  if (!backend.listens) return;
  const path = backend.ready_path ?? backend.health_path;
  const seconds = backend.startup_timeout_seconds;
  const over = new AbortController();
  const giveUp = (how: string): void =>
    over.abort(new RockpoolError("runner_failed", `The runner ${how}${instance.logTail()}`));
  const stopped = (): void => giveUp("was stopped before it was ready.");
  if (cancel.aborted) stopped();
  cancel.addEventListener("abort", stopped);
  void instance.ended.then((failure) =>
    over.abort(failureError(failure, instance.logTail(), { wasReady: false })),
  );
  const expected = path ? `answer ${path}` : "listen on $PORT";
  const timeout = setTimeout(
    () =>
      giveUp(
        `did not ${expected} within ${seconds} s. Check its port, or raise \`startup_timeout_seconds\`.`,
      ),
    seconds * 1000,
  );

  let ticks = 0;
  // Nobody knows how long a start will take, so the figure nears 95 without reaching it.
  const tick = (): void =>
    onProgress({
      stage: "health_wait",
      progress: Math.round(95 - 50 * 0.93 ** ticks++),
      message: "Waiting for the agent to be ready",
    });
  const ticker = setInterval(tick, PROGRESS_MS);
  tick();

  const isReady = await probeUntilReady(instance, path, over.signal);
  clearTimeout(timeout);
  clearInterval(ticker);
  cancel.removeEventListener("abort", stopped);
  if (!isReady) throw over.signal.reason;
}
