import { randomBytes } from "node:crypto";
import { join } from "node:path";
import type { CloudFrame, HostFrame } from "../../src/protocol/frames.ts";
import { createAdapters } from "../adapters/adapters.ts";
import { hostFacts } from "../engines/engines.ts";
import { Gateway } from "../gateway/gateway.ts";
import { Runners } from "../runners/runners.ts";
import { configPath, readHostConfig } from "../state/config.ts";
import { readHostKey } from "../state/host-key.ts";
import { lockFolder } from "../state/lock.ts";
import { readMembership } from "../state/membership.ts";
import { runOnRunner } from "../turns/run.ts";
import { Turns } from "../turns/turns.ts";
import { Link } from "./link.ts";
import { log } from "./log.ts";

/** Serves until `stop` aborts. It rejects if the host is revoked. */
export async function runDaemon(home: string, stop: AbortSignal, onConnected: () => void): Promise<void> {
  const membership = readMembership(home);
  const key = readHostKey(home);
  if (!membership || !key)
    throw new Error(`This machine is not paired (${home}). Run \`rockpool host join <url>\` first.`);
  const { engines } = readHostConfig(home);
  const unlock = lockFolder(home, "Stop it, or set ROCKPOOL_HOME to another folder.");
  if (engines.length === 0) log(`No engine is allowed, so no agent can run here. See ${configPath(home)}.`);

  const gatewaySecret = randomBytes(32).toString("hex");
  const send = (frame: HostFrame): void => link.send(frame);
  const agentFolder = (agentId: string): string => join(home, "agents", agentId);
  const gateway = new Gateway({
    membership,
    secret: gatewaySecret,
    runningTurns: (agentId) => turns.runningFor(agentId),
  });
  const runners = new Runners(
    { engines, gateway, homeOf: (agentId) => join(agentFolder(agentId), "home") },
    send,
  );
  const adapterFor = createAdapters(agentFolder);
  const turns: Turns = new Turns(join(home, "journal"), send, (run) =>
    runOnRunner(run, runners.require(run.start.agent), adapterFor),
  );

  function receive(frame: Exclude<CloudFrame, { type: "challenge" }>): void {
    switch (frame.type) {
      case "welcome":
        turns.keepOnly(frame.open_turns);
        runners.reconcile(frame.agents);
        log(`Connected to ${membership?.url}.`);
        onConnected();
        break;
      case "agent":
        runners.put(frame);
        break;
      case "agent.remove":
        void runners.remove(frame.agent);
        break;
      case "runner.command":
        void runners.command(frame);
        break;
      default:
        turns.receive(frame);
    }
  }

  const link = new Link({
    membership,
    key,
    gatewaySecret,
    facts: hostFacts(engines),
    specHashes: () => runners.specHashes,
    onFrame: receive,
    onDown: () => turns.detachAll(),
  });
  const leave = (): void => {
    // The turns end first, so that their ends still travel over the link.
    turns.close();
    link.close();
  };

  try {
    await gateway.listen();
    if (stop.aborted) leave();
    stop.addEventListener("abort", leave);
    await link.run();
  } finally {
    turns.close();
    await runners.stopAll();
    await gateway.close();
    unlock();
  }
}
