import type { Command } from "commander";
import type { ApiClient } from "../../src/api/client.ts";
import type { Host, HostChanges } from "../../src/api/hosts.ts";
import { api } from "./credentials.ts";
import { pick } from "./input.ts";
import { type JsonOption, jsonCommand, localTime, note, print, printTable, show } from "./output.ts";

async function findHost(client: ApiClient, idOrName: string): Promise<Host> {
  return pick((await client.call("GET /api/hosts")).hosts, idOrName, "host");
}

function hostRow(host: Host): Record<string, string | number | null> {
  const { name, online, draining, platform, engines, labels, load, ceilings, last_seen_at, id } = host;
  return {
    name,
    status: `${online ? "online" : "offline"}${draining ? ", draining" : ""}`,
    platform,
    engines: engines.join(",") || null,
    labels: labels.join(",") || null,
    agents: load.agents,
    runners: load.runners,
    memory_mb: ceilings && `${load.memory_mb}/${ceilings.memory_mb}`,
    last_seen: localTime(last_seen_at),
    id,
  };
}

async function changeHost(idOrName: string, body: HostChanges): Promise<Host> {
  const client = api();
  const { id } = await findHost(client, idOrName);
  return (await client.call("PATCH /api/hosts/{id}", { params: { id }, body })).host;
}

export function addHostsCommands(program: Command): void {
  const hosts = program
    .command("hosts")
    .description("list, pair, label, drain and remove the tenant's hosts");
  jsonCommand(hosts, "list", "list hosts").action(async (options: JsonOption) =>
    show(await api().call("GET /api/hosts"), options, (answer) =>
      printTable(answer.hosts.map(hostRow), "No hosts. Pair one with `rockpool hosts token`."),
    ),
  );
  jsonCommand(hosts, "token", "print a command that installs and pairs one machine").action(
    async (options: JsonOption) =>
      show(
        await api().call("POST /api/hosts/join-tokens"),
        options,
        ({ command, join_command, expires_at }) => {
          print(command);
          note(
            `It works once, until ${localTime(expires_at)}. Where \`rockpool\` is already installed, use:\n${join_command}`,
          );
        },
      ),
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
      await changeHost(host, { name });
      print("Renamed.");
    });
  hosts
    .command("label <host> [labels...]")
    .description("set a host's labels, which agents can ask for. With none, clear them")
    .action(async (host: string, labels: string[]) => {
      print(`Labels: ${(await changeHost(host, { labels })).labels.join(", ") || "none"}`);
    });
  hosts
    .command("drain <host>")
    .description("give a host no new agent, and stop each of its runners once that is idle")
    .option("--undo", "end the drain")
    .action(async (host: string, { undo }: { undo?: boolean }) => {
      const { name, draining } = await changeHost(host, { draining: !undo });
      print(`${name} ${draining ? "is draining" : "takes new agents again"}.`);
    });
  hosts
    .command("pull <host> <backend>")
    .description("have a host get a backend's image now")
    .action(async (host: string, backend: string) => {
      const client = api();
      const { id, name } = await findHost(client, host);
      const { image } = await client.call("POST /api/hosts/{id}/pull", { params: { id }, body: { backend } });
      print(`${image} is on ${name}.`);
    });
  hosts
    .command("remove <host>")
    .alias("revoke")
    .description("revoke a host's key, and close its link at once. Its agents get new homes elsewhere")
    .action(async (host: string) => {
      const client = api();
      const { id, name } = await findHost(client, host);
      await client.call("DELETE /api/hosts/{id}", { params: { id } });
      print(`Revoked ${name}.`);
    });
}
