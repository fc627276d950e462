import { randomBytes } from "node:crypto";
import { json } from "node:stream/consumers";
import { type LoopbackServer, sendJson, serveOnLoopback } from "../../agent-host/net/loopback.ts";
import { messageOf } from "../../src/errors.ts";
import type { Database, Statement } from "./database.ts";

export interface NeonBridge extends LoopbackServer {
  /** What the Worker gets as `DATABASE_URL`. Its password keeps other programs on this machine out. */
  connectionString: string;
}

/** Serves Neon's HTTP protocol over any Postgres. A reply waits for `afterCommit`. */
export async function startNeonBridge(
  database: Database,
  afterCommit: (statements: Statement[]) => Promise<void>,
): Promise<NeonBridge> {
  const password = randomBytes(24).toString("hex");
  const server = await serveOnLoopback(async (request, response) => {
    if (URL.parse(String(request.headers["neon-connection-string"]))?.password !== password) {
      return sendJson(response, 400, { message: "password authentication failed", code: "28P01" });
    }
    try {
      const body = (await json(request)) as Statement | { queries: Statement[] };
      const statements = "queries" in body ? body.queries : [body];
      const results = await database.run(statements);
      await afterCommit(statements);
      sendJson(response, 200, "queries" in body ? { results } : results[0]);
    } catch (error) {
      const { code, severity } = error as { code?: string; severity?: string };
      // Only Postgres sets a severity. Anything else, such as ECONNREFUSED, is a connection failure.
      sendJson(response, 400, { message: messageOf(error), code: severity ? code : "08006" });
    }
  });
  return { ...server, connectionString: `postgres://rockpool:${password}@bridge.invalid/rockpool` };
}
