import { Policy } from "../daemon/policy.ts";
import { createEngines } from "../engines/engines.ts";
import { type HostConfig, readHostConfig } from "../state/config.ts";
import { hostTagOf, readHostKey } from "../state/host-key.ts";

/** The host's policy, for a command that asks about engines and images and starts no runner. */
export function policyWithoutDaemon(home: string, config: HostConfig = readHostConfig(home)): Policy {
  const key = readHostKey(home);
  const loopbackGateway = (): Promise<string> => Promise.reject(new Error("Only the daemon has a gateway."));
  return new Policy(
    config,
    createEngines({ hostTag: key ? hostTagOf(key) : "unpaired", programs: "", loopbackGateway }),
  );
}
