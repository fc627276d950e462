import { expect } from "vitest";
import type { HostFacts } from "../../../src/api/hosts.ts";
import { type ErrorCode, RockpoolError } from "../../../src/errors.ts";
import type { Account } from "../../support/account.ts";
import { scriptedHost } from "../../support/scripted-host.ts";

export const FACTS: HostFacts = {
  platform: "linux/arm64",
  version: "0.0.0",
  engines: ["docker"],
  capacity: { cpus: 4, memory_mb: 8_192, disk_free_mb: 40_000 },
  ceilings: {
    engines: ["docker"],
    images: ["*"],
    builds: "shipped",
    published_ports: [],
    mounts: [],
    gpus: false,
    extra_networks: [],
    private_destinations: [],
    memory_mb: 7_168,
    max_runners: 32,
    policy: {},
  },
};

/** A scripted host that says it has docker, for what only a container engine reports. */
export async function containerHost(account: Account) {
  const host = await scriptedHost(account);
  const link = await host.connect();
  const report = (changes: Partial<HostFacts>) =>
    link.send({ type: "facts", facts: { ...FACTS, ...changes } });
  report({});
  await expect
    .poll(async () => (await account.hosts()).find(({ id }) => id === host.id).engines)
    .toEqual(["docker"]);
  return {
    link,
    report,
    error: (code: ErrorCode, message: string) => new RockpoolError(code, message).detail,
  };
}
