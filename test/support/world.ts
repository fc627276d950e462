import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { type Stack, type StackOptions, startStack } from "../../scripts/local/stack.ts";
import { Account, send } from "./account.ts";
import { newDatabase } from "./database.ts";
import { TestHost } from "./host.ts";
import { startProvider } from "./provider.ts";
import { scratchFolder } from "./scratch.ts";

/** Wraps the production bundle with routes for what a test cannot otherwise cause: a deploy, and time passing. */
export const RESETTABLE_ENTRY = `
import app, { Tenant as Deployed } from "./index.js";
export { Pairing, Scheduler } from "./index.js";
export class Tenant extends Deployed {
  reset() { this.ctx.abort("Reset by a test"); }
}
export default {
  async fetch(request, env, ctx) {
    const tenant = new URL(request.url).pathname.match(/^\\/api\\/test-reset\\/(.+)/)?.[1];
    if (!tenant) return app.fetch(request, env, ctx);
    return env.TENANT.getByName(tenant).reset().then(() => new Response("not reset", { status: 500 }), () => new Response());
  },
};`;

/**
 * A stack for the tests of one file: workerd on the production bundle, over Postgres. It has no demo model
 * and no local host unless asked. Tests keep out of each other's way by signing up tenants of their own.
 */
export function useWorld({
  hashesFully,
  ...options
}: Partial<StackOptions> & { hashesFully?: boolean } = {}) {
  let database: Awaited<ReturnType<typeof newDatabase>>;
  let checkedLogs = 0;
  const world = {
    url: "",
    dataFolder: "",
    stack: undefined as Stack,
    logs: [] as string[],
    signUp: (email?: string) => Account.signUp(world.url, email),
    send: (route: string, request?: Parameters<typeof send>[2]) => send(world.url, route, request),

    /** A new tenant with a model and an online host. */
    async ready(hostOptions?: Parameters<typeof TestHost.serve>[1]) {
      const [account, provider] = await Promise.all([world.signUp(), startProvider()]);
      const [host] = await Promise.all([TestHost.serve(account, hostOptions), account.useProvider(provider)]);
      return { account, provider, host };
    },

    /** Rows as arrays of text. */
    async sql(query: string, ...params: string[]) {
      return (await world.stack.database.run([{ query, params }]))[0].rows;
    },

    /** Needs `entry: RESETTABLE_ENTRY`. */
    async resetObject(account: Account) {
      expect((await world.send(`POST /api/test-reset/${account.tenantId}`)).status).toBe(200);
    },

    /** The failures that the Worker logged since the last call. Any that a test leaves untaken fail it. */
    takeFailures() {
      const fresh = world.logs.slice(checkedLogs);
      checkedLogs = world.logs.length;
      return fresh.filter((line) => line.includes('"level":"error"'));
    },
  };

  beforeAll(async () => {
    world.dataFolder = scratchFolder("stack");
    database = await newDatabase(world.dataFolder);
    const log = (line: string) => void world.logs.push(line);
    world.stack = await startStack({
      port: 0,
      dataFolder: world.dataFolder,
      databaseUrl: database.url,
      withHost: false,
      engines: ["process"],
      withDemoModel: false,
      log,
      ...options,
      // Each test signs up, and the default would add minutes of hashing.
      settings: { ...(!hashesFully && { PASSWORD_PASSES: "1" }), ...options.settings },
    });
    world.url = world.stack.url;
  });
  afterEach(() => expect(world.takeFailures()).toEqual([]));
  afterAll(async () => {
    await world.stack?.stop();
    await database?.drop();
  });
  return world;
}

export type World = ReturnType<typeof useWorld>;
