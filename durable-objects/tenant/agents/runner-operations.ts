import type { OutputOf } from "../../../src/api/routes.ts";
import type { Runner } from "../../../src/api/runners.ts";
import { Bell } from "../../../src/bell.ts";
import { RockpoolError } from "../../../src/errors.ts";
import { randomText } from "../../../src/ids.ts";
import type { FrameOf } from "../../../src/protocol/frames.ts";
import type { TenantContext } from "../context.ts";
import { findHost, isOnline, sendToHost } from "../hosts/presence.ts";
import { lineStream } from "../line-stream.ts";
import type { Actor } from "../members.ts";
import type { AgentRow } from "../schema.ts";
import { requireModelFor } from "../turns/admit.ts";
import { agentForModel, ownAgents, requireAgent, requireBackend } from "./catalogue.ts";
import { agentOperations } from "./operations.ts";
import { waitForHost } from "./placement.ts";
import { runnerView } from "./runners.ts";

type ProgressEvent = OutputOf<"GET /api/runners/{model}/progress", "events">;

const COMMAND_MARGIN_MS = 20_000;
const LINK_CHECK_MS = 1_000;
const PROGRESS_QUIET_MS = 120_000;

/** Sends a command and waits for its result, for as long as the link that carried it lasts. */
async function command(
  tenant: TenantContext,
  agent: AgentRow,
  hostId: string,
  action: "start" | "stop",
): Promise<void> {
  const id = randomText(16);
  const linkId = findHost(tenant, hostId)?.linkId;
  const deadline =
    Date.now() + requireBackend(tenant, agent.backend).startup_timeout_seconds * 1000 + COMMAND_MARGIN_MS;
  const bell = new Bell();
  let result: FrameOf<"runner.done"> | undefined;
  const listener = (from: string, frame: FrameOf<"runner" | "runner.done">): void => {
    if (from !== hostId || frame.type !== "runner.done" || frame.id !== id) return;
    result = frame;
    bell.ring();
  };

  tenant.runnerListeners.add(listener);
  sendToHost(tenant, hostId, { type: "runner.command", id, agent: agent.id, action });
  while (!result && Date.now() < deadline && findHost(tenant, hostId)?.linkId === linkId)
    await bell.wait(LINK_CHECK_MS);
  tenant.runnerListeners.delete(listener);

  if (!result)
    throw new RockpoolError(
      "host_offline",
      "The host did not answer. Check that it is online, and try again.",
    );
  if (result.error) throw RockpoolError.from(result.error);
}

function followProgress(tenant: TenantContext, agent: AgentRow): ReadableStream<Uint8Array> {
  const { state, running } = runnerView(tenant, agent);
  const pending: ProgressEvent[] = [
    { stage: "snapshot", progress: running ? 100 : 0, message: `The runner is ${state}`, detail: { state } },
  ];
  if (running) pending.push({ stage: "ready", progress: 100, message: "Ready", detail: { state } });
  let endsAt = running ? 0 : Date.now() + PROGRESS_QUIET_MS;

  const bell = new Bell();
  const listener = (_: string, frame: FrameOf<"runner" | "runner.done">): void => {
    if (frame.type !== "runner" || frame.agent !== agent.id || !frame.progress || endsAt === 0) return;
    pending.push({ ...frame.progress, detail: { state: frame.state } });
    endsAt = frame.state === "starting" ? Date.now() + PROGRESS_QUIET_MS : 0;
    bell.ring();
  };
  tenant.runnerListeners.add(listener);

  return lineStream({
    bell,
    take: () => ({
      lines: pending.splice(0).map((event) => JSON.stringify(event)),
      done: Date.now() > endsAt,
    }),
    release: () => tenant.runnerListeners.delete(listener),
  });
}

export const runnerOperations = {
  listRunners(tenant: TenantContext, actor: Actor): Runner[] {
    return ownAgents(tenant, actor)
      .map((agent) => runnerView(tenant, agent))
      .filter((runner) => runner.state !== "stopped");
  },

  async startRunner(
    tenant: TenantContext,
    actor: Actor,
    input: { model: string; origin: string },
  ): Promise<Runner> {
    const agent = agentForModel(tenant, actor, input.model);
    requireModelFor(tenant, agent);
    const host = await waitForHost(tenant, agent, input.origin);
    await command(tenant, agent, host.id, "start");
    return runnerView(tenant, requireAgent(tenant, actor, agent.id));
  },

  /** False if there was nothing to stop. */
  async stopRunner(tenant: TenantContext, actor: Actor, model: string): Promise<boolean> {
    const agent = agentForModel(tenant, actor, model);
    const host = agent.hostId ? findHost(tenant, agent.hostId) : undefined;
    if (!isOnline(tenant, host)) return false;
    const { state } = runnerView(tenant, agent);
    await command(tenant, agent, host.id, "stop");
    return state !== "stopped" && state !== "failed";
  },

  setIdleSeconds(
    tenant: TenantContext,
    actor: Actor,
    input: { model: string; idle_seconds: number },
  ): number {
    const agent = agentForModel(tenant, actor, input.model).id;
    return agentOperations.changeAgent(tenant, actor, {
      agent,
      changes: { idle_seconds: input.idle_seconds },
    }).idle_seconds;
  },

  followProgress(tenant: TenantContext, actor: Actor, model: string): ReadableStream<Uint8Array> {
    return followProgress(tenant, agentForModel(tenant, actor, model));
  },
};
