import { messageOf, RockpoolError } from "../../src/errors.ts";
import { delay } from "../../src/time.ts";
import type { Outcome } from "../../src/turns/events.ts";
import { endedBy, interruption } from "../../src/turns/outcomes.ts";
import type { AdapterFor } from "../adapters/adapter.ts";
import type { Instance } from "../runners/instance.ts";
import type { Runner } from "../runners/runner.ts";
import type { TurnRun } from "./turn-run.ts";

/** A dying runner's connection breaks just before its exit is reported. */
const EXIT_NOTICE_MS = 1_000;

async function explainBreak(instance: Instance, failure: unknown): Promise<RockpoolError> {
  const patience = new AbortController();
  const how = await Promise.race([instance.container.ended, delay(EXIT_NOTICE_MS, patience.signal)]);
  patience.abort();
  return interruption(
    `its runner ${how ?? `broke off its reply (${messageOf(failure)})`}`,
    instance.logTail(),
  );
}

/** Wakes the agent's runner, has it answer, and says how the turn ended. */
export async function runOnRunner(run: TurnRun, runner: Runner, adapterFor: AdapterFor): Promise<Outcome> {
  const lease = runner.lease((progress) => run.emit({ type: "progress", ...progress }));
  try {
    const instance = await lease.instance;
    run.signal.throwIfAborted();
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
    return modelFailure && (outcome.error || modelFailure.code === "turn_interrupted")
      ? endedBy(modelFailure)
      : outcome;
  } finally {
    lease.release();
  }
}
