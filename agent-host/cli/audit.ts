import { type Command, InvalidArgumentError } from "commander";
import { nowSeconds } from "../../src/time.ts";
import { api } from "./credentials.ts";
import { wholeNumber } from "./input.ts";
import { type JsonOption, jsonCommand, localTime, printTable, show } from "./output.ts";

const UNIT_SECONDS: Record<string, number> = { s: 1, m: 60, h: 3_600, d: 86_400 };

function ago(typed: string): number {
  const [, count, unit = ""] = /^(\d{1,6})([smhd])$/.exec(typed) ?? [];
  const seconds = UNIT_SECONDS[unit];
  if (!seconds) throw new InvalidArgumentError("It must be a time such as 30m, 12h or 7d.");
  return Math.max(0, nowSeconds() - Number(count) * seconds);
}

export function addAuditCommand(program: Command): void {
  jsonCommand(program, "audit", "list the connections that your agents were refused")
    .option("--agent <agent>", "only this agent's")
    .option("--since <time>", "such as 30m, 12h or 7d", ago)
    .option("--limit <n>", "at most this many, up to 200", wholeNumber)
    .action(async ({ json, ...query }: JsonOption & { agent?: string; since?: number; limit?: number }) =>
      show(await api().call("GET /api/audit", { query }), { json }, ({ events }) =>
        printTable(
          events.map(
            ({ created_at, agent, detail: { destination = null, reason = null, count = null } }) => ({
              time: localTime(created_at),
              agent,
              destination,
              reason,
              count,
            }),
          ),
          "Nothing was refused.",
        ),
      ),
    );
}
