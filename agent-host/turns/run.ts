import { type ErrorCode, messageOf, RockpoolError } from "../../src/errors.ts";
import { limitsOf } from "../../src/policy/defaults.ts";
import { violation } from "../../src/policy/widening.ts";
import { delay } from "../../src/time.ts";
import type { Outcome } from "../../src/turns/events.ts";
import { endedBy, interruption } from "../../src/turns/outcomes.ts";
import type { AdapterFor } from "../adapters/adapter.ts";
import type { Failure } from "../runners/failures.ts";
import type { Instance } from "../runners/instance.ts";
import type { Runner } from "../runners/runner.ts";
import { secretsIn } from "./event-mask.ts";
import type { TurnRun } from "./turn-run.ts";

/** A dying runner's connection breaks before its exit is reported, and an engine can take seconds to report it. */
const EXIT_NOTICE_MS = 1_000;
const ENGINE_NOTICE_MS = 15_000;
const LONGEST_SECONDS = 86_400;

/** Some runtimes present these to their user as an ordinary reply. */
const OVERRULES_A_REPLY: ErrorCode[] = ["turn_interrupted", "budget_exceeded", "request_repeated"];

async function explainBreak(instance: Instance, failure: unknown): Promise<RockpoolError> {
  const { container } = instance;
  const patience = new AbortController();
  const within = (ms: number): Promise<Failure | undefined> =>
    Promise.race([instance.ended, delay(ms, patience.signal).then(() => undefined)]);
  const isListening = (): Promise<boolean> =>
    container.dial(container.place.port).then(
      (connection) => Boolean(connection.destroy()),
      () => !instance.spec.backend.listens,
    );
  const ended =
    (await within(EXIT_NOTICE_MS)) ?? ((await isListening()) ? undefined : await within(ENGINE_NOTICE_MS));
  patience.abort();
  return interruption(
    `its runner ${ended?.how ?? `broke off its reply (${messageOf(failure)})`}`,
    `${ended?.advice ?? ""}${instance.logTail()}`,
  );
}

/** It binds every runtime. The time that a runner takes to start is not counted. */
function limitTime(run: TurnRun): void {
  const seconds = Math.min(limitsOf(run.setup.grant).max_time_seconds, LONGEST_SECONDS);
  const late = (): void =>
    run.finish(
      endedBy(
        violation([
          `The turn ran for its ${seconds} s (max_time_seconds). Ask for less, or raise the limit.`,
        ]),
      ),
    );
  const timer = setTimeout(late, seconds * 1000);
  run.signal.addEventListener("abort", () => clearTimeout(timer));
}

/** Wakes the agent's runner, has it answer, and says how the turn ended. */
export async function runOnRunner(run: TurnRun, runner: Runner, adapterFor: AdapterFor): Promise<Outcome> {
  const lease = runner.lease((progress) => run.emit({ type: "progress", ...progress }));
  try {
    const instance = await lease.instance;
    run.signal.throwIfAborted();
    runner.log.hide(secretsIn(run.setup));
    limitTime(run);
    // The instance may predate a change of instructions or window, which needs no restart.
    const spec = { ...runner.spec, backend: instance.spec.backend };
    const outcome = await adapterFor(spec)(run, instance).catch(async (failure: unknown) => {
      if (run.signal.aborted) throw failure;
      return endedBy(
        failure instanceof RockpoolError
          ? failure
          : (run.modelFailure ?? (await explainBreak(instance, failure))),
      );
    });
    const { modelFailure } = run;
    return modelFailure && (outcome.error || OVERRULES_A_REPLY.includes(modelFailure.code))
      ? endedBy(modelFailure)
      : outcome;
  } finally {
    lease.release();
  }
}
