import type { Command } from "commander";
import { api } from "./credentials.ts";
import { pick } from "./input.ts";
import { type JsonOption, jsonCommand, localTime, note, print, printTable, show } from "./output.ts";

export function addKeyCommands(program: Command): void {
  const keys = program.command("keys").description("list, create and revoke API keys");
  jsonCommand(keys, "list", "list your API keys").action(async (options: JsonOption) =>
    show(await api().call("GET /api/keys"), options, (answer) =>
      printTable(
        answer.keys.map(({ name, hint, last_used_at, id }) => ({
          name,
          key: `…${hint}`,
          last_used: localTime(last_used_at),
          id,
        })),
        "No API keys.",
      ),
    ),
  );
  jsonCommand(keys, "create <name>", "create an API key, and print its secret").action(
    async (name: string, options: JsonOption) =>
      show(await api().call("POST /api/keys", { body: { name } }), options, ({ secret }) => {
        print(secret);
        note("Copy it now. It is not shown again.");
      }),
  );
  keys
    .command("revoke <key>")
    .description("revoke an API key, by id or name")
    .action(async (key: string) => {
      const client = api();
      const { id, name } = pick((await client.call("GET /api/keys")).keys, key, "key");
      await client.call("DELETE /api/keys/{id}", { params: { id } });
      print(`Revoked ${name}.`);
    });
}
