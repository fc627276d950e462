import type { Command } from "commander";
import type { Turn } from "../../src/api/turns.ts";
import { api } from "./credentials.ts";
import { costText } from "./money.ts";
import { type JsonOption, jsonCommand, localTime, print, printFields, printTable, show } from "./output.ts";
import { noteMore, type PageOptions, paged } from "./paging.ts";
import { namingOptions } from "./refusals.ts";

async function list({ json, ...query }: PageOptions & { agent?: string }): Promise<void> {
  const answer = await api()
    .call("GET /api/turns", { query })
    .catch(namingOptions({ limit: "--limit" }));
  show(answer, { json }, ({ turns, next_cursor }) => {
    printTable(
      turns.map(({ id, created_at, agent, source, status, cost_usd, prompt }) => ({
        id,
        time: localTime(created_at),
        agent,
        source,
        status,
        cost: costText(cost_usd),
        prompt,
      })),
      "No turns.",
    );
    noteMore(next_cursor);
  });
}

function printTurn({ turn }: { turn: Turn }): void {
  printFields({
    status: turn.status,
    error: turn.error?.message,
    agent: turn.agent_id,
    source: turn.source,
    "asked by": turn.asked_by_turn_id,
    conversation: turn.conversation_id,
    sent: localTime(turn.created_at, { withSeconds: true }),
    finished: localTime(turn.finished_at, { withSeconds: true }),
    "tokens in/out": `${turn.usage.tokens_in}/${turn.usage.tokens_out}`,
    cost: costText(turn.cost_usd),
  });
  if (turn.text) print(`\n${turn.text}`);
}

export function addTurnCommands(program: Command): void {
  const turns = program.command("turns").description("list, read and cancel turns");
  paged(jsonCommand(turns, "list", "list your turns, the latest first"))
    .option("--agent <agent>", "only this agent's. A deleted agent's id works too")
    .action(list);
  jsonCommand(turns, "show <id>", "show a turn, with its reply so far").action(
    async (id: string, options: JsonOption) =>
      show(await api().call("GET /api/turns/{id}", { params: { id } }), options, printTurn),
  );
  jsonCommand(turns, "cancel <id>", "stop a turn, keeping its reply so far").action(
    async (id: string, options: JsonOption) =>
      show(await api().call("POST /api/turns/{id}/cancel", { params: { id } }), options, ({ turn }) =>
        print(
          turn.finished_at && turn.status !== "cancelled"
            ? `It had already ended: ${turn.status}.`
            : "Cancelled.",
        ),
      ),
  );
}
