import type { Command } from "commander";
import type { InputOf } from "../../src/api/routes.ts";
import { messageOf } from "../../src/errors.ts";
import { api } from "./credentials.ts";
import { readFileArgument } from "./input.ts";
import { type JsonOption, jsonCommand, print, printTable, show } from "./output.ts";

/** The control plane checks the fields, and names a bad one. */
async function readDefinition(path: string): Promise<InputOf<"POST /api/backends", "body">> {
  const text = await readFileArgument(path);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`${path} is not valid JSON: ${messageOf(error)}`);
  }
}

export function addBackendCommands(program: Command): void {
  const backends = program.command("backends").description("list and add kinds of agent");
  jsonCommand(backends, "list", "list backends").action(async (options: JsonOption) =>
    show(await api().call("GET /api/backends"), options, (answer) =>
      printTable(
        answer.backends.map(({ name, display_name, image, cmd }) => ({
          name,
          display_name,
          runs: image ?? cmd?.join(" ") ?? null,
        })),
        "No backends.",
      ),
    ),
  );
  jsonCommand(backends, "add <file>", "add an OpenAI-compatible program, from its JSON definition").action(
    async (file: string, options: JsonOption) =>
      show(
        await api().call("POST /api/backends", { body: await readDefinition(file) }),
        options,
        ({ backend }) => print(`Added ${backend.name}.`),
      ),
  );
  jsonCommand(backends, "update <name> <file>", "replace a backend's definition").action(
    async (name: string, file: string, options: JsonOption) =>
      show(
        await api().call("PUT /api/backends/{name}", { params: { name }, body: await readDefinition(file) }),
        options,
        () => print(`Updated ${name}.`),
      ),
  );
  backends
    .command("delete <name>")
    .description("remove a backend that no agent uses")
    .action(async (name: string) => {
      await api().call("DELETE /api/backends/{name}", { params: { name } });
      print(`Deleted ${name}.`);
    });
}
