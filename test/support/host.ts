import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { createHostKey, publicKeyOf } from "../../agent-host/state/host-key.ts";
import { writeMembership } from "../../agent-host/state/membership.ts";
import type { Account } from "./account.ts";
import { type Program, runRockpool, startRockpool } from "./program.ts";
import { scratchFolder } from "./scratch.ts";
import { newIdentity, PROTOCOL } from "./scripted-host.ts";

interface HostOptions {
  /** Another way to the control plane, such as a relay. */
  url?: string;
  name?: string;
  env?: Record<string, string>;
  engine?: string;
  home?: string;
  /** Another way to run `rockpool`, such as under another user. */
  command?: string[];
  /** Lines for its config.toml. */
  config?: string;
}

/** The real `rockpool` command as a host, in a folder of its own. */
export class TestHost {
  readonly home: string;
  readonly env: Record<string, string>;
  readonly command: string[] | undefined;
  daemon: Program;
  engine = "process";

  constructor(env = {}, { home = scratchFolder("host"), command }: HostOptions = {}) {
    this.home = home;
    this.command = command;
    this.env = { ROCKPOOL_HOME: home, ...env };
  }

  static async pair(account: Account, options: HostOptions = {}) {
    const { url = account.url, name = "test-host", engine = "process", config } = options;
    const host = new TestHost(options.env, options);
    host.engine = engine;
    const { token } = await account.api.call("POST /api/hosts/join-tokens");
    const joined = await host.run("host", "join", url, "--token", token, "--name", name, "--engine", engine);
    expect(joined.code, joined.stderr).toBe(0);
    if (config) host.configure(config);
    return host;
  }

  /** Does what `host join` does, by the same route, and spares most tests the start of a process. */
  static async #pairQuickly(
    account: Account,
    { url = account.url, name = "test-host", config = "" }: HostOptions,
  ) {
    const host = new TestHost();
    const { token } = await account.api.call("POST /api/hosts/join-tokens");
    const body = {
      ...newIdentity().identity,
      name,
      token,
      public_key: publicKeyOf(createHostKey(host.home)),
    };
    const { membership } = await account.api.call("POST /host/join", { body, headers: PROTOCOL });
    writeMembership(host.home, { version: 1, url, ...membership });
    host.configure(config);
    return host;
  }

  static async serve(account: Account, options: HostOptions = {}) {
    const host = await (options.env
      ? TestHost.pair(account, options)
      : TestHost.#pairQuickly(account, options));
    await host.start();
    return host;
  }

  run(...args: string[]) {
    return runRockpool(args, { env: this.env, command: this.command });
  }

  async start() {
    this.daemon = startRockpool(["host", "run"], { env: this.env, command: this.command });
    await this.daemon.says(/Connected to/);
  }

  /** Replaces its config.toml, as its owner would. */
  configure(lines: string) {
    const engines = /^engines/m.test(lines) ? "" : `engines = ["${this.engine}"]\n`;
    writeFileSync(join(this.home, "config.toml"), `${engines}${lines}\n`);
  }

  homeOf(agentId: string) {
    return join(this.home, "agents", agentId, "home");
  }
}
