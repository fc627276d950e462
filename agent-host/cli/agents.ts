import type { Command } from "commander";
import type { Agent, AgentChanges } from "../../src/api/agents.ts";
import { refusalError } from "../../src/hosts/fit.ts";
import { addFleetCommands } from "./agent-fleet.ts";
import {
  GRANT_OPTION_NAMES,
  type GrantOptions,
  grantChanges,
  grantFields,
  withGrantOptions,
} from "./agent-grants.ts";
import {
  MODEL_OPTION_NAMES,
  type ModelOptions,
  modelChanges,
  modelFields,
  withModelOptions,
} from "./agent-models.ts";
import { budgetText } from "./budget-options.ts";
import { api } from "./credentials.ts";
import { commaList, readFileArgument, wholeNumber } from "./input.ts";
import { type JsonOption, jsonCommand, print, printFields, printTable, show } from "./output.ts";
import { type PersonaOptions, personaOf, withPersona } from "./persona.ts";
import { namingOptions } from "./refusals.ts";
import { templateFields, templateNamed } from "./templates.ts";

const inOptions = namingOptions({ ...MODEL_OPTION_NAMES, ...GRANT_OPTION_NAMES });

interface SettingOptions extends JsonOption, ModelOptions, GrantOptions {
  instructions?: string;
  instructionsFile?: string;
  contextTokens?: number;
  idleSeconds?: number;
  egress?: string;
  memoryMb?: number;
  hostLabels?: string[];
}

function withSettings(command: Command): Command {
  return withGrantOptions(withModelOptions(command))
    .option("--instructions <text>", "what the agent is told before every turn")
    .option("--instructions-file <path>", "the same, from a file")
    .option("--context-tokens <n>", "the model's window", wholeNumber)
    .option("--idle-seconds <n>", "stop the runner after this long. 0 never stops it", wholeNumber)
    .option("--egress <setting>", "public, none, or hosts such as api.example.com,*.example.org")
    .option("--memory-mb <n>", "its runner's limit. 0 goes back to its backend's", wholeNumber)
    .option("--host-labels <labels>", "place it only on a host with all of these", commaList);
}

async function settingsOf({
  instructions,
  instructionsFile,
  contextTokens,
  idleSeconds,
  egress,
  memoryMb,
  hostLabels,
}: SettingOptions): Promise<AgentChanges> {
  return {
    instructions: instructionsFile
      ? (await readFileArgument(instructionsFile)).replace(/\r\n?/g, "\n")
      : instructions,
    context_tokens: contextTokens,
    idle_seconds: idleSeconds,
    egress: egress === undefined || egress === "public" || egress === "none" ? egress : commaList(egress),
    memory_mb: memoryMb === 0 ? null : memoryMb,
    host_labels: hostLabels,
  };
}

function printAgents(agents: Agent[]): void {
  printTable(
    agents.map(({ name, backend, models, demo, state, refusal, engine, id }) => ({
      name,
      backend,
      model: models?.primary ?? (demo ? "demo (scripted)" : "default"),
      state: refusal ? "refused" : state,
      engine,
      id,
    })),
    "No agents yet. `rockpool chat` makes the first, or use `rockpool agents create`.",
  );
}

function budgetLine({ budget, budget_is_default }: Agent): string {
  return `Its budget: ${budgetText(budget, budget_is_default)}.`;
}

async function create(
  name: string,
  options: SettingOptions & PersonaOptions & { backend?: string; host?: string; template?: string },
): Promise<void> {
  const template = options.template === undefined ? undefined : await templateNamed(options.template);
  const body = {
    name,
    backend: options.backend,
    host: options.host,
    template: options.template,
    ...modelChanges(options),
    ...(await grantChanges(options, template?.agent)),
    persona: await personaOf(options),
    ...(await settingsOf(options)),
  };
  show(await api().call("POST /api/agents", { body }).catch(inOptions), options, ({ agent }) => {
    print(`Created ${agent.name}.\n${budgetLine(agent)}`);
    if (template) printFields(templateFields(template));
  });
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
        print("");
        printFields({
          ...modelFields(agent),
          egress: [agent.egress].flat().join(", ") || "none",
          ...grantFields(agent),
        });
        const refused =
          agent.refusal && refusalError({ refusal: agent.refusal, code: "host_refused" }).message;
        for (const text of [agent.instructions, refused, agent.reason]) if (text) print(`\n${text}`);
      }),
  );
  withPersona(withSettings(jsonCommand(agents, "create <name>", "create an agent")))
    .option("--backend <name>", "its kind (default: builtin)")
    .option("--host <host>", "a host's id or name")
    .option("--template <name>", "fills in what you leave out. See `rockpool templates`")
    .action(create);
  withSettings(jsonCommand(agents, "update <agent>", "change an agent"))
    .option("--name <name>", "a new name")
    .action(async (name: string, options: SettingOptions & { name?: string }) => {
      const client = api();
      const params = { agent: name };
      const { agent: current } = await client.call("GET /api/agents/{agent}", { params });
      const body = {
        name: options.name,
        ...modelChanges(options, current),
        ...(await grantChanges(options, current)),
        ...(await settingsOf(options)),
      };
      show(
        await client.call("PATCH /api/agents/{agent}", { params, body }).catch(inOptions),
        options,
        ({ agent }) =>
          print(`Updated ${agent.name}.${body.budget === undefined ? "" : `\n${budgetLine(agent)}`}`),
      );
    });
  agents
    .command("delete <agent>")
    .description("delete an agent, with those that it spawned and their schedules. Homes stay on the host")
    .option("--purge", "erase its home too, for good")
    .action(async (agent: string, { purge }: { purge?: boolean }) => {
      await api().call("DELETE /api/agents/{agent}", { params: { agent }, query: { purge } });
      print(`Deleted ${agent}${purge ? " and its home" : ""}.`);
    });
  jsonCommand(agents, "start <agent>", "start its runner, and wait until it is ready").action(
    async (model: string, options: JsonOption) =>
      show(
        await api().call("POST /api/runners/{model}/start", { params: { model } }),
        options,
        ({ runner }) => print(`${runner.agent} is ${runner.state}.`),
      ),
  );
  addFleetCommands(agents);
}
