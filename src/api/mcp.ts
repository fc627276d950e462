import * as z from "zod";
import type { RouteTable } from "./route.ts";

const JsonRpc = z.looseObject({ jsonrpc: z.literal("2.0") });
const exchange = { rawBody: JsonRpc, response: JsonRpc, events: JsonRpc };

export const mcpRoutes = {
  "POST /mcp": { summary: "The platform tools, over MCP's Streamable HTTP", access: "member", ...exchange },
  "POST /host/gateway/mcp": {
    summary: "The same, for a runner and under its grant",
    access: "host",
    ...exchange,
  },
} satisfies RouteTable;
