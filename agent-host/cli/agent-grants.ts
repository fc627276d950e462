import { type Command, InvalidArgumentError } from "commander";
import type { Agent, AgentChanges, McpServer } from "../../src/api/agents.ts";
import type { Autonomy } from "../../src/policy/policy.ts";
import { commaList, repeated } from "./input.ts";
import {
  autonomyOption,
  changedPolicy,
  POLICY_OPTION_NAMES,
  type PolicyOptions,
  policyFields,
  withPolicyOptions,
} from "./policy-options.ts";

type Pair = [name: string, value: string];

export interface GrantOptions extends PolicyOptions {
  autonomy?: Autonomy;
  project?: string;
  secrets?: string[];
  mcp?: Pair[];
  mcpToken?: Pair[];
  removeMcp?: string[];
}

export const GRANT_OPTION_NAMES = { ...POLICY_OPTION_NAMES, secrets: "--secrets", project: "--project" };

function pairs(typed: string, earlier: Pair[] = []): Pair[] {
  const [, name, value] = /^([^=]+)=(.*)$/.exec(typed) ?? [];
  if (name === undefined || value === undefined)
    throw new InvalidArgumentError("It must be the server's name, then =, then the value.");
  return [...earlier, [name, value]];
}

export function withGrantOptions(command: Command): Command {
  return withPolicyOptions(command)
    .addOption(autonomyOption("how much it does without asking"))
    .option("--project <project>", 'the project that it belongs to. "" for none')
    .option("--secrets <names>", 'the variables that may enter its runner. "" for none', commaList)
    .option("--mcp <name=url>", "attach a remote MCP server. Repeat it for more", pairs)
    .option("--mcp-token <name=VARIABLE>", "the variable that holds that server's bearer token", pairs)
    .option("--remove-mcp <name>", "detach one", repeated);
}

function serversOf(current: McpServer[], { mcp = [], mcpToken = [], removeMcp = [] }: GrantOptions) {
  if (mcp.length + mcpToken.length + removeMcp.length === 0) return undefined;
  const servers = new Map(current.map((server) => [server.name, server]));
  const attached = (name: string): McpServer => {
    const server = servers.get(name);
    if (!server)
      throw new Error(`The agent has no MCP server "${name}". Attach it with --mcp ${name}=<url>.`);
    return server;
  };
  for (const name of removeMcp) servers.delete(attached(name).name);
  // A token was granted to one URL, and does not follow the name to another.
  for (const [name, url] of mcp) if (servers.get(name)?.url !== url) servers.set(name, { name, url });
  for (const [name, variable] of mcpToken)
    servers.set(name, { ...attached(name), token_variable: variable || undefined });
  return [...servers.values()];
}

/** `current` is the agent, or the template that a new one starts from. */
export async function grantChanges(
  options: GrantOptions,
  current: Pick<AgentChanges, "policy" | "mcp_servers"> = {},
): Promise<AgentChanges> {
  return {
    autonomy: options.autonomy,
    policy: await changedPolicy(options, current.policy ?? {}),
    project: options.project === "" ? null : options.project,
    secrets: options.secrets,
    mcp_servers: serversOf(current.mcp_servers ?? [], options),
  };
}

export function grantFields(agent: Agent): Record<string, string | null> {
  const servers = agent.mcp_servers.map(({ name, url, token_variable }) => [
    `MCP server ${name}`,
    token_variable ? `${url}, with ${token_variable}` : url,
  ]);
  return {
    autonomy: agent.autonomy,
    ...policyFields(agent.policy),
    project: agent.project_id,
    secrets: agent.secrets.join(", "),
    ...Object.fromEntries(servers),
    parent: agent.parent_id,
  };
}
