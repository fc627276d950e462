import { isDeepStrictEqual } from "node:util";
import type { Progress, RunnerState } from "../../src/api/runners.ts";
import { messageOf, RockpoolError } from "../../src/errors.ts";
import type { AgentSpec, FrameOf } from "../../src/protocol/frames.ts";
import { truncate } from "../../src/text/characters.ts";
import { nowSeconds, toSeconds } from "../../src/time.ts";
import { awaitReady, type Instance, launchInstance, type RunnerServices } from "./instance.ts";

const MESSAGE_UNITS = 6_000;

type ProgressListener = (progress: Progress) => void;

export interface Lease {
  instance: Promise<Instance>;
  release(): void;
}

/** An agent's runner: started by the first lease, shared by the rest, and stopped when idle. */
export class Runner {
  #spec: AgentSpec;
  readonly #services: RunnerServices;
  readonly #onChange: () => void;
  #state: RunnerState = "stopped";
  #reason: string | null = null;
  #progress: Progress | null = null;
  #instance: Instance | undefined;
  #startedAt: number | null = null;
  /** The start in progress, or the one that is now serving. */
  #current: { ready: Promise<Instance>; cancel: AbortController } | undefined;
  /** Settles when every earlier instance is gone, so that two never share a home. */
  #cleared: Promise<void> = Promise.resolve();
  readonly #leases = new Set<{ onProgress?: ProgressListener }>();
  #idleSince = Date.now();
  #idleTimer: NodeJS.Timeout | undefined;

  constructor(spec: AgentSpec, services: RunnerServices, onChange: () => void) {
    this.#spec = spec;
    this.#services = services;
    this.#onChange = onChange;
  }

  get spec(): AgentSpec {
    return this.#spec;
  }

  get report(): FrameOf<"runner"> {
    return {
      type: "runner",
      agent: this.#spec.id,
      state: this.#state,
      reason: this.#reason,
      name: this.#instance?.container.name ?? null,
      started_at: this.#startedAt,
      idle_for_seconds: this.#leases.size > 0 ? 0 : Math.max(0, toSeconds(Date.now() - this.#idleSince)),
      progress: this.#progress,
    };
  }

  update(spec: AgentSpec): void {
    this.#spec = spec;
    this.#scheduleStop();
  }

  lease(onProgress?: ProgressListener): Lease {
    const holder = { onProgress };
    this.#leases.add(holder);
    clearTimeout(this.#idleTimer);
    if (this.#current && this.#state === "starting" && this.#progress) onProgress?.(this.#progress);
    if (!this.#current) {
      const cancel = new AbortController();
      this.#current = { cancel, ready: this.#start(cancel.signal, this.#cleared) };
    }
    const release = (): void => {
      this.#leases.delete(holder);
      this.#idleSince = Date.now();
      this.#scheduleStop();
    };
    return { instance: this.#current.ready, release };
  }

  stop(): Promise<void> {
    clearTimeout(this.#idleTimer);
    const current = this.#current;
    this.#current = undefined;
    current?.cancel.abort();
    this.#cleared = this.#cleared.then(async () => {
      const instance = await current?.ready.catch(() => undefined);
      if (instance) {
        this.#enter("stopping");
        await instance.container.stop();
      }
      this.#enter("stopped");
    });
    return this.#cleared;
  }

  async #start(cancel: AbortSignal, cleared: Promise<void>): Promise<Instance> {
    await cleared;
    let instance: Instance | undefined;
    try {
      this.#enter("starting", { stage: "creating", progress: 10, message: "Starting the agent" });
      instance = await launchInstance(this.#spec, this.#services);
      this.#instance = instance;
      await awaitReady(instance, cancel, (progress) => this.#enter("starting", progress));
    } catch (failure) {
      await instance?.container.stop();
      const code = failure instanceof RockpoolError ? failure.code : "runner_failed";
      const error = new RockpoolError(code, truncate(messageOf(failure), MESSAGE_UNITS));
      if (!cancel.aborted) this.#fail(error.message);
      throw error;
    }
    const { container, logTail } = instance;
    void container.ended.then((how) => cancel.aborted || this.#fail(`The runner ${how}.${logTail()}`));
    this.#startedAt = nowSeconds();
    this.#enter("ready", { stage: "ready", progress: 100, message: "Ready" });
    this.#scheduleStop();
    return instance;
  }

  #fail(reason: string): void {
    this.#current = undefined;
    clearTimeout(this.#idleTimer);
    this.#enter("failed", { stage: "error", progress: 100, message: reason });
  }

  #enter(state: RunnerState, progress: Progress | null = null): void {
    const wasStarting = this.#state === "starting";
    this.#state = state;
    this.#progress = progress;
    this.#reason = state === "failed" ? (progress?.message ?? null) : null;
    if (state === "stopped" || state === "failed") {
      this.#instance = undefined;
      this.#startedAt = null;
    }
    if (progress && (wasStarting || state === "starting"))
      for (const { onProgress } of this.#leases) onProgress?.(progress);
    this.#onChange();
  }

  /** A runner whose backend or model has changed stops as soon as no turn needs it. */
  #scheduleStop(): void {
    clearTimeout(this.#idleTimer);
    const running = this.#instance?.spec;
    if (this.#leases.size > 0 || this.#state !== "ready" || !this.#current || !running) return;
    const { backend, model, idle_seconds } = this.#spec;
    if (model !== running.model || !isDeepStrictEqual(backend, running.backend)) void this.stop();
    else if (idle_seconds > 0)
      this.#idleTimer = setTimeout(
        () => void this.stop(),
        this.#idleSince + idle_seconds * 1000 - Date.now(),
      );
  }
}
