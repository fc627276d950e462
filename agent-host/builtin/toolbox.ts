import { judgeTool } from "../../src/policy/judge.ts";
import type { Grant } from "../../src/policy/policy.ts";
import { PLATFORM_TOOLS } from "../../src/tools/platform-tools.ts";
import { REMOTE_TOOL } from "../../src/tools/runner-tools.ts";
import { inputSchemaOf, type ToolSpec } from "../../src/tools/tool.ts";
import type { ToolDefinition } from "./model.ts";
import type { RunnerTool, TurnContext } from "./tools/tool.ts";
import { OWN_TOOLS } from "./tools/tools.ts";

/** A platform tool has only its description here. */
export type KnownTool = RunnerTool | { spec: ToolSpec; jsonSchema?: undefined };

/** The tools that exist for a turn, whether or not its grant allows them. */
export interface Toolbox {
  tools: KnownTool[];
  /** Why a remote server's tools are missing. */
  problems: string[];
}

const schemas = new WeakMap<ToolSpec, Record<string, unknown>>();

function definitionOf({ spec, jsonSchema }: KnownTool): ToolDefinition {
  const parameters = jsonSchema ?? schemas.get(spec) ?? inputSchemaOf(spec);
  schemas.set(spec, parameters);
  return { type: "function", function: { name: spec.name, description: spec.description, parameters } };
}

async function connectServers(turn: TurnContext): Promise<Toolbox> {
  const { grant, mcp_servers } = turn.setup;
  // A profile that leaves out the network leaves out asking a server for its list, too.
  const mayConnect = judgeTool(grant, { ...REMOTE_TOOL, name: "", risk: "low" }).decision !== "block";
  if (mcp_servers.length === 0 || !mayConnect) return { tools: [], problems: [] };
  return (await import("./tools/remote.ts")).remoteTools(turn);
}

export async function openToolbox(turn: TurnContext): Promise<Toolbox> {
  const own = OWN_TOOLS.filter((tool) => tool.isAvailable?.(turn) ?? true);
  const platform = Object.values(PLATFORM_TOOLS)
    .filter(({ name }) => name !== "web_search" || turn.setup.can_search)
    .map((spec) => ({ spec }));
  const { tools, problems } = await connectServers(turn);
  return { tools: [...own, ...platform, ...tools], problems };
}

export function offeredTools(tools: KnownTool[], grant: Grant): ToolDefinition[] {
  return tools.filter(({ spec }) => judgeTool(grant, spec).decision !== "block").map(definitionOf);
}
