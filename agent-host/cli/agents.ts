import type { Command } from "commander";
import type { Agent, AgentChanges } from "../../src/api/agents.ts";
import { api } from "./credentials.ts";
import { readFileArgument, wholeNumber } from "./input.ts";
import { type JsonOption, jsonCommand, print, printTable, show } from "./output.ts";

interface SettingOptions extends JsonOption {
  instructions?: string;
  instructionsFile?: string;
  model?: string;
  contextTokens?: number;
  idleSeconds?: number;
}

function withSettings(command: Command): Command {
  return command
    .option("--instructions <text>", "what the agent is told before every turn")
    .option("--instructions-file <path>", "the same, from a file")
    .option("--model <provider/model>", 'such as openai/gpt-5-mini. "" goes back to LLM_MODEL')
    .option("--context-tokens <n>", "the model's window", wholeNumber)
    .option("--idle-seconds <n>", "stop the runner after this long. 0 never stops it", wholeNumber);
}

async function settingsOf({
  instructions,
  instructionsFile,
  model,
  contextTokens,
  idleSeconds,
}: SettingOptions): Promise<AgentChanges> {
  return {
    instructions: instructionsFile
      ? (await readFileArgument(instructionsFile)).replace(/\r\n?/g, "\n")
      : instructions,
    models: model === "" ? null : model === undefined ? undefined : { primary: model },
    context_tokens: contextTokens,
    idle_seconds: idleSeconds,
  };
}

function printAgents(agents: Agent[]): void {
  printTable(
    agents.map(({ name, backend, models, demo, state, id }) => ({
      name,
      backend,
      model: models?.primary ?? (demo ? "demo (scripted)" : "LLM_MODEL"),
      state,
      id,
    })),
    "No agents yet. `rockpool chat` makes the first, or use `rockpool agents create`.",
  );
}

export function addAgentCommands(program: Command): void {
  const agents = program.command("agents").alias("agent").description("list and manage agents");
  jsonCommand(agents, "list", "list your agents").action(async (options: JsonOption) =>
    show(await api().call("GET /api/agents"), options, (answer) => printAgents(answer.agents)),
  );
  jsonCommand(agents, "show <agent>", "show an agent, its instructions and why it last failed").action(
    async (name: string, options: JsonOption) =>
      show(await api().call("GET /api/agents/{agent}", { params: { agent: name } }), options, ({ agent }) => {
        printAgents([agent]);
        for (const text of [agent.instructions, agent.reason]) if (text) print(`\n${text}`);
      }),
  );
  withSettings(jsonCommand(agents, "create <name>", "create an agent"))
    .option("--backend <name>", "its kind (default: builtin)")
    .option("--host <host>", "a host's id or name")
    .action(async (name: string, options: SettingOptions & { backend?: string; host?: string }) => {
      const body = { name, backend: options.backend, host: options.host, ...(await settingsOf(options)) };
      show(await api().call("POST /api/agents", { body }), options, ({ agent }) =>
        print(`Created ${agent.name}.`),
      );
    });
  withSettings(jsonCommand(agents, "update <agent>", "change an agent"))
    .option("--name <name>", "a new name")
    .action(async (name: string, options: SettingOptions & { name?: string }) => {
      const body = { name: options.name, ...(await settingsOf(options)) };
      show(
        await api().call("PATCH /api/agents/{agent}", { params: { agent: name }, body }),
        options,
        ({ agent }) => print(`Updated ${agent.name}.`),
      );
    });
  agents
    .command("delete <agent>")
    .description("delete an agent. Its home stays on its host")
    .action(async (agent: string) => {
      await api().call("DELETE /api/agents/{agent}", { params: { agent } });
      print(`Deleted ${agent}.`);
    });
  jsonCommand(agents, "start <agent>", "start its runner, and wait until it is ready").action(
    async (model: string, options: JsonOption) =>
      show(
        await api().call("POST /api/runners/{model}/start", { params: { model } }),
        options,
        ({ runner }) => print(`${runner.agent} is ${runner.state}.`),
      ),
  );
  jsonCommand(agents, "stop <agent>", "stop its runner").action(async (model: string, options: JsonOption) =>
    show(await api().call("DELETE /api/runners/{model}", { params: { model } }), options, ({ stopped }) =>
      print(stopped ? `Stopped ${model}.` : `${model} was not running.`),
    ),
  );
}
