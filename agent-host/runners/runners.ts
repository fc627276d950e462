import { messageOf, notFound, RockpoolError } from "../../src/errors.ts";
import type { FrameOf, HostFrame } from "../../src/protocol/frames.ts";
import { log } from "../daemon/log.ts";
import type { RunnerServices } from "./instance.ts";
import { Runner } from "./runner.ts";

/** The agents that the control plane says should exist here, each with its runner. */
export class Runners {
  readonly #held = new Map<string, { runner: Runner; hash: string }>();
  readonly #services: RunnerServices;
  readonly #send: (frame: HostFrame) => void;

  constructor(services: RunnerServices, send: (frame: HostFrame) => void) {
    this.#services = services;
    this.#send = send;
  }

  get specHashes(): Record<string, string> {
    return Object.fromEntries(Array.from(this.#held, ([id, { hash }]) => [id, hash]));
  }

  require(agentId: string): Runner {
    const held = this.#held.get(agentId);
    if (!held) throw notFound("agent on this host");
    return held.runner;
  }

  put({ spec, hash }: FrameOf<"agent">): void {
    let loggedState = "stopped";
    const runner: Runner =
      this.#held.get(spec.id)?.runner ??
      new Runner(spec, this.#services, () => {
        const { report } = runner;
        if (report.state !== loggedState)
          log(`Agent "${runner.spec.name}" is ${report.state}. ${report.reason ?? ""}`);
        loggedState = report.state;
        this.#send(report);
      });
    this.#held.set(spec.id, { runner, hash });
    runner.update(spec);
  }

  /** Its home stays. */
  async remove(agentId: string): Promise<void> {
    const held = this.#held.get(agentId);
    this.#held.delete(agentId);
    await held?.runner.stop();
  }

  /** Drops the agents that should not exist, and reports the runners of the rest. */
  reconcile(wanted: string[]): void {
    for (const [id, { runner }] of this.#held) {
      if (!wanted.includes(id)) void this.remove(id);
      else if (runner.report.state !== "stopped") this.#send(runner.report);
    }
  }

  async command({ id, agent, action }: FrameOf<"runner.command">): Promise<void> {
    try {
      if (action === "stop") {
        await this.require(agent).stop();
      } else {
        const lease = this.require(agent).lease();
        await lease.instance.finally(lease.release);
      }
      this.#send({ type: "runner.done", id, error: null });
    } catch (failure) {
      const error =
        failure instanceof RockpoolError ? failure : new RockpoolError("runner_failed", messageOf(failure));
      this.#send({ type: "runner.done", id, error: error.detail });
    }
  }

  async stopAll(): Promise<void> {
    await Promise.all(Array.from(this.#held.keys(), (id) => this.remove(id)));
  }
}
