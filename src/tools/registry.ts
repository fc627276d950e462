import { PLATFORM_TOOLS } from "./platform-tools.ts";
import { RUNNER_TOOLS } from "./runner-tools.ts";
import type { ToolSpec } from "./tool.ts";

/** Every tool. The model's tool list, the MCP server, `/api/capabilities` and the manual's table all come from here. */
export const TOOLS: ToolSpec[] = [...Object.values(RUNNER_TOOLS), ...Object.values(PLATFORM_TOOLS)];
