import type { Command } from "commander";
import type { Project, ProjectChanges } from "../../src/api/projects.ts";
import { api } from "./credentials.ts";
import { commaList } from "./input.ts";
import { type JsonOption, jsonCommand, print, printFields, printJson, printTable, show } from "./output.ts";
import { namingOptions } from "./refusals.ts";

const inOptions = namingOptions({ purpose: "--purpose", secrets: "--secrets" });

function withFields(command: Command): Command {
  return command
    .option("--purpose <text>", "added to its agents' instructions")
    .option("--secrets <names>", 'the variables that may enter its agents\' runners. "" for none', commaList);
}

function printProjects({ projects }: { projects: Project[] }): void {
  printTable(
    projects.map(({ name, agent_ids, secrets, purpose, id }) => ({
      name,
      agents: agent_ids.length,
      secrets: secrets.join(", ") || null,
      purpose: purpose || null,
      id,
    })),
    "No projects yet. Make one with `rockpool projects create`.",
  );
}

async function showProject(name: string, { json }: JsonOption): Promise<void> {
  const client = api();
  const { project } = await client.call("GET /api/projects/{project}", { params: { project: name } });
  if (json) return printJson({ project });
  const { agents } = await client.call("GET /api/agents");
  printFields({
    name: project.name,
    id: project.id,
    agents: agents.flatMap((agent) => (agent.project_id === project.id ? agent.name : [])).join(", "),
    variables: Object.keys(project.variables).join(", "),
    secrets: project.secrets.join(", "),
  });
  if (project.purpose) print(`\n${project.purpose}`);
}

export function addProjectCommands(program: Command): void {
  const projects = program.command("projects").description("group agents that share a purpose and variables");
  jsonCommand(projects, "list", "list your projects").action(async (options: JsonOption) =>
    show(await api().call("GET /api/projects"), options, printProjects),
  );
  jsonCommand(projects, "show <project>", "show a project, its agents and its variables").action(showProject);
  withFields(jsonCommand(projects, "create <name>", "create a project")).action(
    async (name: string, { json, ...fields }: ProjectChanges & JsonOption) =>
      show(
        await api()
          .call("POST /api/projects", { body: { ...fields, name } })
          .catch(inOptions),
        { json },
        ({ project }) => print(`Created ${project.name}.`),
      ),
  );
  withFields(jsonCommand(projects, "update <project>", "change a project"))
    .option("--name <name>", "a new name")
    .action(async (project: string, { json, ...body }: ProjectChanges & JsonOption) =>
      show(
        await api().call("PATCH /api/projects/{project}", { params: { project }, body }).catch(inOptions),
        { json },
        (answer) => print(`Updated ${answer.project.name}.`),
      ),
    );
  projects
    .command("delete <project>")
    .description("delete a project and its variables. Its agents stay")
    .action(async (project: string) => {
      await api().call("DELETE /api/projects/{project}", { params: { project } });
      print(`Deleted ${project}.`);
    });
}
