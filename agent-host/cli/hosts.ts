import type { Command } from "commander";
import type { ApiClient } from "../../src/api/client.ts";
import type { Host } from "../../src/api/hosts.ts";
import { api } from "./credentials.ts";
import { pick } from "./input.ts";
import { type JsonOption, jsonCommand, localTime, note, print, printTable, show } from "./output.ts";

async function findHost(client: ApiClient, idOrName: string): Promise<Host> {
  return pick((await client.call("GET /api/hosts")).hosts, idOrName, "host");
}

function hostRow({ name, online, platform, engines, last_seen_at, id }: Host): Record<string, string | null> {
  return {
    name,
    status: online ? "online" : "offline",
    platform,
    engines: engines.join(",") || null,
    last_seen: localTime(last_seen_at),
    id,
  };
}

export function addHostsCommands(program: Command): void {
  const hosts = program.command("hosts").description("list, pair and revoke the tenant's hosts");
  jsonCommand(hosts, "list", "list hosts").action(async (options: JsonOption) =>
    show(await api().call("GET /api/hosts"), options, (answer) =>
      printTable(answer.hosts.map(hostRow), "No hosts. Pair one with `rockpool hosts token`."),
    ),
  );
  jsonCommand(hosts, "token", "print a command that pairs one machine").action(async (options: JsonOption) =>
    show(await api().call("POST /api/hosts/join-tokens"), options, ({ command, expires_at }) => {
      print(command);
      note(`It works once, until ${localTime(expires_at)}.`);
    }),
  );
  jsonCommand(hosts, "approve <code>", "pair the machine that shows this code").action(
    async (code: string, options: JsonOption) =>
      show(
        await api().call("POST /api/hosts/pairings/{code}/approve", { params: { code } }),
        options,
        ({ host }) => print(`Paired ${host.name}, with the key ${host.fingerprint}.`),
      ),
  );
  hosts
    .command("deny <code>")
    .description("turn that machine away")
    .action(async (code: string) => {
      await api().call("POST /api/hosts/pairings/{code}/deny", { params: { code } });
      print("Denied.");
    });
  hosts
    .command("rename <host> <name>")
    .description("rename a host")
    .action(async (host: string, name: string) => {
      const client = api();
      await client.call("PATCH /api/hosts/{id}", {
        params: { id: (await findHost(client, host)).id },
        body: { name },
      });
      print("Renamed.");
    });
  hosts
    .command("revoke <host>")
    .description("revoke a host, and close its link at once")
    .action(async (host: string) => {
      const client = api();
      const { id, name } = await findHost(client, host);
      await client.call("DELETE /api/hosts/{id}", { params: { id } });
      print(`Revoked ${name}.`);
    });
}
