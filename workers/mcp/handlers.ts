import { RockpoolError } from "../../src/errors.ts";
import { GATEWAY_HEADERS } from "../../src/gateway/headers.ts";
import { randomText } from "../../src/ids.ts";
import type { AppContext } from "../env.ts";
import { runnerProof } from "../gateway/runner-proof.ts";
import type { Handlers } from "../http/router.ts";
import { askAsSystem } from "../tenant-client.ts";
import { serveMcp } from "./server.ts";

/** MCP's way to say that a server has no standing stream and no session. */
export function onlyPost(c: AppContext): Response {
  const error = new RockpoolError(
    "invalid_request",
    "This is an MCP server. Connect a client to it, which will POST.",
  );
  return c.json({ error: error.detail }, 405, { Allow: "POST" });
}

// Each asks the Tenant first, so that a refused caller gets an HTTP status whatever its message.
export const mcpHandlers = {
  "POST /mcp": async ({ c, tenant, rawBody }) => {
    const names = await tenant.ask("listTools");
    const id = randomText(20);
    return serveMcp(c.req.raw, rawBody.value, {
      names,
      call: (request, requestId) =>
        tenant.ask("callTool", { ...request, id: `${id}:${requestId}`, toolCallId: null }),
    });
  },

  "POST /host/gateway/mcp": async ({ c, host, rawBody }) => {
    const { proof, callId } = runnerProof(c, host);
    const toolCallId = c.req.header(GATEWAY_HEADERS.toolCall)?.slice(0, 512) ?? null;
    return serveMcp(c.req.raw, rawBody.value, {
      names: await askAsSystem(c.env, host.tenantId, "listRunnerTools", proof),
      call: (request, requestId) =>
        askAsSystem(c.env, host.tenantId, "callRunnerTool", {
          proof,
          request: { ...request, id: `${callId}:${requestId}`, toolCallId },
        }),
    });
  },
} satisfies Partial<Handlers>;
