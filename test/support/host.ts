import { join } from "node:path";
import { expect } from "vitest";
import type { Account } from "./account.ts";
import { type Program, runRockpool, startRockpool } from "./program.ts";
import { scratchFolder } from "./scratch.ts";

interface HostOptions {
  /** Another way to the control plane, such as a relay. */
  url?: string;
  name?: string;
  env?: Record<string, string>;
}

/** The real `rockpool` command as a host, in a folder of its own. */
export class TestHost {
  readonly home = scratchFolder("host");
  readonly env: Record<string, string>;
  daemon: Program;

  constructor(env = {}) {
    this.env = { ROCKPOOL_HOME: this.home, ...env };
  }

  static async pair(account: Account, { url = account.url, name = "test-host", env }: HostOptions = {}) {
    const host = new TestHost(env);
    const { token } = await account.api.call("POST /api/hosts/join-tokens");
    const joined = await host.run(
      "host",
      "join",
      url,
      "--token",
      token,
      "--name",
      name,
      "--engine",
      "process",
    );
    expect(joined.code, joined.stderr).toBe(0);
    return host;
  }

  static async serve(account: Account, options?: HostOptions) {
    const host = await TestHost.pair(account, options);
    await host.start();
    return host;
  }

  run(...args: string[]) {
    return runRockpool(args, { env: this.env });
  }

  async start() {
    this.daemon = startRockpool(["host", "run"], { env: this.env });
    await this.daemon.says(/Connected to/);
  }

  homeOf(agentId: string) {
    return join(this.home, "agents", agentId, "home");
  }
}
