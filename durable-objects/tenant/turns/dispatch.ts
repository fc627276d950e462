import { eq } from "drizzle-orm";
import { agentById } from "../agents/catalogue.ts";
import { approvalsOfTurn, tellHost } from "../approvals/store.ts";
import type { TenantContext } from "../context.ts";
import { hashOf } from "../hash.ts";
import { findHost, isOnline, sendToHost } from "../hosts/presence.ts";
import { type TurnRow, turns } from "../schema.ts";
import { logOf } from "./log.ts";
import { refreshSetups, setupOf } from "./setup.ts";
import { inputPart, openTurns } from "./store.ts";

/** The runtime holds the frame until the status is durable, so a host never runs a turn that the Tenant could forget. */
function send(tenant: TenantContext, turn: TurnRow): void {
  const host = findHost(tenant, turn.hostId);
  const agent = agentById(tenant, turn.agentId);
  if (!agent || !isOnline(tenant, host)) return;
  const isNew = turn.status === "queued";
  if (isNew) {
    const sent = { status: "running", sentTo: host.gatewaySecretHash } as const;
    tenant.db.update(turns).set(sent).where(eq(turns.id, turn.id)).run();
    Object.assign(turn, sent);
  }
  const log = logOf(tenant, turn);
  const setup = setupOf(tenant, turn, agent);
  log.replayingFrom = null;
  log.setupHash = hashOf(setup);
  sendToHost(tenant, host.id, {
    type: "turn.start",
    turn: turn.id,
    agent: turn.agentId,
    model: turn.model,
    session: turn.session,
    exchange: turn.exchange,
    after: log.count,
    resume_only: turn.sentTo !== host.gatewaySecretHash,
    input: inputPart(tenant, turn.id, 0),
    parts: turn.inputParts,
    setup,
  });
  if (!isNew) for (const approval of approvalsOfTurn(tenant, turn.id)) tellHost(tenant, approval);
}

/** After a turn is admitted or ends, sends the one that is now first in its session. */
export function dispatchNext(tenant: TenantContext, turn: TurnRow): void {
  const first = turn.session ? openTurns(tenant).find(({ session }) => session === turn.session) : turn;
  if (first?.status === "queued") send(tenant, first.id === turn.id ? turn : first);
  else if (first && turn.steers && turn.session) refreshSetups(tenant, turn.session);
}

/** Sends a host that has just connected every turn it should be running. It attaches those that it knows. */
export function resumeTurns(tenant: TenantContext, hostId: string): void {
  const busySessions = new Set<string>();
  for (const turn of openTurns(tenant)) {
    if (turn.hostId !== hostId || (turn.session && busySessions.has(turn.session))) continue;
    if (turn.session) busySessions.add(turn.session);
    send(tenant, turn);
  }
}
