import { randomBytes } from "node:crypto";
import { mkdirSync } from "node:fs";
import { stripVTControlCharacters } from "node:util";
import type { Progress } from "../../src/api/runners.ts";
import { RockpoolError } from "../../src/errors.ts";
import type { AgentSpec } from "../../src/protocol/frames.ts";
import type { Container } from "../engines/engine.ts";
import { chooseEngine, type EngineName } from "../engines/engines.ts";
import type { Gateway } from "../gateway/gateway.ts";
import { describeRunner, runnerHeaders } from "./describe.ts";
import { waitUntilReady } from "./probe.ts";

const PROGRESS_MS = 1_000;

export interface RunnerServices {
  engines: EngineName[];
  gateway: Gateway;
  homeOf(agentId: string): string;
}

/** One start of a runner, with a token that dies with it. */
export interface Instance {
  spec: AgentSpec;
  container: Container;
  headers: Record<string, string>;
  /** The end of its log, ready to follow a sentence. */
  logTail(): string;
}

export async function launchInstance(
  spec: AgentSpec,
  { engines, gateway, homeOf }: RunnerServices,
): Promise<Instance> {
  const engine = chooseEngine(engines, spec.backend);
  const home = homeOf(spec.id);
  mkdirSync(home, { recursive: true, mode: 0o700 });
  const token = `rpr1.${randomBytes(24).toString("hex")}`;
  const container = await engine.launch({ home, describe: describeRunner(spec, gateway.url, token) });
  void container.ended.then(gateway.admit(token, spec));
  const logTail = (): string => {
    const log = stripVTControlCharacters(container.log()).replaceAll(token, "[token]");
    return log && `\n\nThe end of its log:\n${log}`;
  };
  return { spec, container, headers: runnerHeaders(spec, token), logTail };
}

/** Throws `runner_failed` if the runner ends, runs out of time or is cancelled before it passes its probe. */
export async function awaitReady(
  instance: Instance,
  cancel: AbortSignal,
  onProgress: (progress: Progress) => void,
): Promise<void> {
  const { backend } = instance.spec;
  const path = backend.ready_path ?? backend.health_path;
  const seconds = backend.startup_timeout_seconds;
  const over = new AbortController();
  const stopped = (): void => over.abort("was stopped before it was ready");
  if (cancel.aborted) stopped();
  cancel.addEventListener("abort", stopped);
  void instance.container.ended.then((how) => over.abort(`${how} before it was ready`));
  const expected = path ? `answer ${path}` : "listen on $PORT";
  const timeout = setTimeout(() => over.abort(`did not ${expected} within ${seconds} s`), seconds * 1000);

  let ticks = 0;
  // Nobody knows how long a start will take, so the figure nears 95 without reaching it.
  const tick = (): void =>
    onProgress({
      stage: "health_wait",
      progress: Math.round(95 - 55 * 0.9 ** ticks++),
      message: "Waiting for the agent to be ready",
    });
  const ticker = setInterval(tick, PROGRESS_MS);
  tick();

  const isReady = await waitUntilReady(
    { url: instance.container.url, path, headers: instance.headers },
    over.signal,
  );
  clearTimeout(timeout);
  clearInterval(ticker);
  if (!isReady)
    throw new RockpoolError("runner_failed", `The runner ${over.signal.reason}.${instance.logTail()}`);
}
