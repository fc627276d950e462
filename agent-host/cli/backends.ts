import type { Command } from "commander";
import type { Backend } from "../../src/api/backends.ts";
import { messageOf } from "../../src/errors.ts";
import { type Entry, readEntries } from "./backend-files.ts";
import { api } from "./credentials.ts";
import { type JsonOption, jsonCommand, note, print, printJson, printTable, show } from "./output.ts";

function standingOf({ tested }: Backend): string {
  if (tested === null) return "your own";
  return tested ? "tested" : "untested against the real runtime";
}

/** One bad entry does not hold back the others, so the file can be mended and added again. */
async function addAll(entries: Entry[], { json }: JsonOption): Promise<void> {
  const backends: Backend[] = [];
  for (const [index, body] of entries.entries()) {
    try {
      const { backend } = await api().call("POST /api/backends", { body });
      backends.push(backend);
      if (!json) print(`Added ${backend.name}.`);
    } catch (error) {
      note(`Entry ${index + 1} (${body.name ?? "no name"}): ${messageOf(error)}`);
    }
  }
  if (json) printJson({ backends });
  if (backends.length < entries.length)
    throw new Error(`${entries.length - backends.length} of ${entries.length} were not added.`);
}

async function add(file: string, options: JsonOption): Promise<void> {
  const { entries, isList } = await readEntries(file);
  const [body] = entries;
  if (isList || !body) return addAll(entries, options);
  show(await api().call("POST /api/backends", { body }), options, ({ backend }) =>
    print(`Added ${backend.name}.`),
  );
}

async function update(name: string, file: string, options: JsonOption): Promise<void> {
  const { entries, isList } = await readEntries(file);
  const body = entries.find((entry) => !isList || entry.name === name);
  if (!body) throw new Error(`${file} has no entry named "${name}".`);
  show(await api().call("PUT /api/backends/{name}", { params: { name }, body }), options, () =>
    print(`Updated ${name}.`),
  );
}

export function addBackendCommands(program: Command): void {
  const backends = program.command("backends").description("list and add kinds of agent");
  jsonCommand(backends, "list", "list backends").action(async (options: JsonOption) =>
    show(await api().call("GET /api/backends"), options, (answer) =>
      printTable(
        answer.backends.map((backend) => ({
          name: backend.name,
          display_name: backend.display_name,
          status: standingOf(backend),
          runs: backend.image ?? (backend.custom ? (backend.cmd?.join(" ") ?? null) : "a shipped Dockerfile"),
        })),
        "No backends.",
      ),
    ),
  );
  jsonCommand(backends, "show <name>", "print a backend's definition, as `add` takes it").action(
    async (name: string, options: JsonOption) =>
      show(await api().call("GET /api/backends/{name}", { params: { name } }), options, (answer) => {
        note(`${answer.backend.display_name}: ${standingOf(answer.backend)}`);
        printJson(answer.definition);
      }),
  );
  jsonCommand(
    backends,
    "add <file>",
    "add a JSON definition, or a list such as agent-stack's backends.json",
  ).action(add);
  jsonCommand(backends, "update <name> <file>", "replace a backend's definition").action(update);
  backends
    .command("delete <name>")
    .description("remove a backend that no agent uses")
    .action(async (name: string) => {
      await api().call("DELETE /api/backends/{name}", { params: { name } });
      print(`Deleted ${name}.`);
    });
}
