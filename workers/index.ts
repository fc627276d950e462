import { readConfig } from "../src/config.ts";
import { connectPostgres } from "../src/db/client.ts";
import { expiredHistory } from "../src/db/retention.ts";
import { app } from "./app.ts";
import type { Env } from "./env.ts";

export { Pairing } from "../durable-objects/pairing/pairing.ts";
export { Scheduler } from "../durable-objects/scheduler/scheduler.ts";
export { Tenant } from "../durable-objects/tenant/tenant.ts";

export default {
  fetch: app.fetch,

  /** A tenant drops its own old history as it adds more. This does it for those that have gone quiet. */
  async scheduled(_controller, env): Promise<void> {
    const postgres = connectPostgres(readConfig(env));
    await postgres.batch(expiredHistory(postgres));
  },
} satisfies ExportedHandler<Env>;
