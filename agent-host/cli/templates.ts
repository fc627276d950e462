import type { Command } from "commander";
import type { Template } from "../../src/api/agents.ts";
import { api } from "./credentials.ts";
import { pick } from "./input.ts";
import { type JsonOption, jsonCommand, print, printFields, printTable, show } from "./output.ts";
import { policyFields } from "./policy-options.ts";

export async function templateNamed(name: string): Promise<Template> {
  const { templates } = await api().call("GET /api/templates");
  const withIds = templates.map((template) => ({ id: template.name, name: template.name, template }));
  return pick(withIds, name, "template").template;
}

/** What is left to do once an agent is made from it. */
export function templateFields({ needs, schedule }: Template): Record<string, string | null> {
  return {
    "variables to set": needs.join(", "),
    "suggested schedule": schedule && `--cron "${schedule.cron}" --message "${schedule.message}"`,
  };
}

function printTemplate({ template }: { template: Template }): void {
  const { autonomy, policy, egress, secrets, instructions } = template.agent;
  print(`${template.display_name}: ${template.description}\n`);
  printFields({
    ...policyFields({ autonomy, ...policy }),
    egress: [egress].flat().join(", "),
    secrets: secrets?.join(", "),
    ...templateFields(template),
  });
  print(`\n${instructions}`);
}

export function addTemplateCommands(program: Command): void {
  const templates = program
    .command("templates")
    .description("list the starting points for `agents create --template`");
  jsonCommand(templates, "list", "list them").action(async (options: JsonOption) =>
    show(await api().call("GET /api/templates"), options, (answer) =>
      printTable(
        answer.templates.map(({ name, needs, description }) => ({
          name,
          needs: needs.join(", ") || null,
          description,
        })),
        "No templates.",
      ),
    ),
  );
  jsonCommand(templates, "show <name>", "show its policy and instructions").action(
    async (name: string, options: JsonOption) =>
      show({ template: await templateNamed(name) }, options, printTemplate),
  );
}
