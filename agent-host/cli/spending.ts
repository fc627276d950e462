import type { Command } from "commander";
import type { TenantSettings } from "../../src/api/budgets.ts";
import { api } from "./credentials.ts";
import { type JsonOption, jsonCommand, print, show } from "./output.ts";

export const STOPPED =
  "All spending is stopped: every model call is refused until `rockpool spending resume`.";

function printState({ settings }: { settings: TenantSettings }): void {
  print(settings.spending_stopped ? STOPPED : "Spending is allowed, within the budgets.");
}

export function addSpendingCommands(program: Command): void {
  const spending = program.command("spending").description("stop or resume all of the tenant's spending");
  const turn = (spending_stopped: boolean) => async (options: JsonOption) =>
    show(await api().call("PATCH /api/settings", { body: { spending_stopped } }), options, printState);
  jsonCommand(spending, "status", "say whether it is stopped", { isDefault: true }).action(
    async (options: JsonOption) => show(await api().call("GET /api/settings"), options, printState),
  );
  jsonCommand(spending, "stop", "refuse every model call, and end those in progress").action(turn(true));
  jsonCommand(spending, "resume", "allow model calls again").action(turn(false));
}
