import {
  createMcpHandler,
  ProtocolError,
  ProtocolErrorCode,
  Server,
  type Tool,
} from "@modelcontextprotocol/server";
import type { ToolAnswer, ToolRequest } from "../../durable-objects/tenant/tools/call.ts";
import { truncate } from "../../src/text/characters.ts";
import { isPlatformTool, PLATFORM_TOOLS, type PlatformToolName } from "../../src/tools/platform-tools.ts";
import { inputSchemaOf, type ToolSpec } from "../../src/tools/tool.ts";
import { VERSION } from "../../src/version.ts";
import { publicError } from "../http/errors.ts";
import { KEEPALIVE_MS } from "../http/event-stream.ts";

/** The Tenant's tools, as one caller may use them. */
export interface ToolAccess {
  names: PlatformToolName[];
  /** Null while it waits. */
  call(
    request: Pick<ToolRequest, "name" | "arguments">,
    requestId: string | number,
  ): Promise<ToolAnswer | null>;
}

function described(tool: ToolSpec): Tool {
  const { name, description, effects, safety_tags } = tool;
  return {
    name,
    description,
    inputSchema: inputSchemaOf(tool) as Tool["inputSchema"],
    annotations: {
      readOnlyHint: effects.every((effect) => ["read", "network", "ask"].includes(effect)),
      destructiveHint: safety_tags.includes("destructive"),
      openWorldHint: safety_tags.includes("untrusted_output"),
    },
  };
}

function serverFor(tools: ToolAccess, left: AbortSignal): Server {
  const server = new Server({ name: "rockpool", version: VERSION }, { capabilities: { tools: {} } });
  const safely = (failure: unknown): never => {
    throw new ProtocolError(ProtocolErrorCode.InternalError, publicError(failure).message);
  };

  server.setRequestHandler("tools/list", () => ({
    tools: tools.names.map((name) => described(PLATFORM_TOOLS[name])),
  }));

  server.setRequestHandler("tools/call", async ({ params }, { mcpReq }) => {
    const { name } = params;
    if (!isPlatformTool(name))
      throw new ProtocolError(
        ProtocolErrorCode.InvalidParams,
        `There is no tool named "${truncate(name, 80)}".`,
      );
    const progressToken = mcpReq._meta?.progressToken;
    for (let progress = 1; !left.aborted && !mcpReq.signal.aborted; progress++) {
      const answer = await tools.call({ name, arguments: params.arguments }, mcpReq.id).catch(safely);
      if (answer) return { content: [{ type: "text", text: answer.text }], isError: answer.isError };
      // Many clients wait longer for a call that reports progress.
      if (progressToken !== undefined)
        await mcpReq.notify({ method: "notifications/progress", params: { progressToken, progress } });
    }
    throw new ProtocolError(ProtocolErrorCode.InternalError, "The caller left.");
  });
  return server;
}

/** Each request has a server of its own, so there is no session to lose in a restart. */
export function serveMcp(request: Request, parsedBody: unknown, tools: ToolAccess): Promise<Response> {
  const options = { responseMode: "sse", keepAliveMs: KEEPALIVE_MS, maxSubscriptions: 0 } as const;
  return createMcpHandler(() => serverFor(tools, request.signal), options).fetch(request, { parsedBody });
}
