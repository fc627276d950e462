import type { Command } from "commander";
import type { Project } from "../../src/api/projects.ts";
import type { VariableScope, Variables } from "../../src/api/variables.ts";
import { api } from "./credentials.ts";
import { askSecret } from "./input.ts";
import { type JsonOption, jsonCommand, print, printJson, printTable } from "./output.ts";

function scoped(command: Command): Command {
  return command
    .option("--backend <name>", "only for your agents of this backend")
    .option("--agent <agent>", "only for this agent")
    .option("--project <project>", "only for this project's agents");
}

function rowsOf(
  { overrides, agent_overrides, admin_shared }: Variables,
  agentNames: Map<string, string>,
  projects: Project[],
): Record<string, string>[] {
  const scopes = [
    ...Object.entries(overrides).map(([backend, values]) => ({
      scope: backend ? `backend ${backend}` : "global",
      values,
    })),
    ...Object.entries(agent_overrides).map(([id, values]) => ({
      scope: `agent ${agentNames.get(id) ?? id}`,
      values,
    })),
    ...projects.map(({ name, variables }) => ({ scope: `project ${name}`, values: variables })),
  ];
  return scopes.flatMap(({ scope, values }) =>
    Object.entries(values).map(([name, value]) => ({
      name,
      value,
      scope: scope === "global" && admin_shared[name] ? "global, shared" : scope,
    })),
  );
}

async function list({ json }: JsonOption): Promise<void> {
  const client = api();
  const variables = await client.call("GET /api/me/env-overrides");
  if (json) return printJson(variables);
  const [{ agents }, { projects }] = await Promise.all([
    client.call("GET /api/agents"),
    client.call("GET /api/projects"),
  ]);
  const rows = rowsOf(variables, new Map(agents.map(({ id, name }) => [id, name])), projects);
  printTable(rows, "No variables. `rockpool onboard` sets those that a model needs.");
}

async function set(target: string, given: string | undefined, scope: VariableScope): Promise<void> {
  const client = api();
  const [, name = target, joined] = (given === undefined && /^([^=]+)=(.*)$/s.exec(target)) || [];
  const value = given ?? joined ?? (await askSecret(`Value of ${name}`));
  // The API reads an empty value as a removal, and an empty pipe should not remove a key.
  if (value.trim() === "")
    throw new Error(`The value is empty. To remove the variable, run \`rockpool vars unset ${name}\`.`);
  await client.call("PUT /api/me/env-overrides/{name}", { params: { name }, body: { ...scope, value } });
  print(`Set ${name}.`);
}

export function addVariableCommands(program: Command): void {
  const vars = program.command("vars").description("list and set variables, such as a model's key");
  jsonCommand(vars, "list", "list your variables, masked").action(list);
  scoped(vars.command("set <name> [value]"))
    .description("set a variable. With no value, ask for it or read it from a pipe")
    .action(set);
  scoped(vars.command("unset <name>"))
    .description("remove a variable")
    .action(async (name: string, query: VariableScope) => {
      await api().call("DELETE /api/me/env-overrides/{name}", { params: { name }, query });
      print(`Removed ${name}.`);
    });
  vars
    .command("share <name>")
    .description("let every member's agents use the owner's global value")
    .option("--off", "stop sharing it")
    .action(async (name: string, { off }: { off?: boolean }) => {
      await api().call("PUT /api/admin/shared-env/{name}", { params: { name }, body: { shared: !off } });
      print(`${name} is ${off ? "no longer " : ""}shared.`);
    });
}
