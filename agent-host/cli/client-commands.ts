import type { Command } from "commander";
import { addFileCommands, addHomeCommands } from "./agent-files.ts";
import { addAgentCommands } from "./agents.ts";
import { addAuditCommands } from "./audit.ts";
import { addBackendCommands } from "./backends.ts";
import { addBudgetCommands } from "./budgets.ts";
import { addChatCommand } from "./chat.ts";
import { addConversationCommands } from "./conversations.ts";
import { addHostsCommands } from "./hosts.ts";
import { addKeyCommands } from "./keys.ts";
import { addLoginCommands } from "./login.ts";
import { addLogsCommand } from "./logs.ts";
import { addOnboardCommand } from "./onboard.ts";
import { addPriceCommands } from "./prices.ts";
import { addProviderCommands } from "./providers.ts";
import { addSpendingCommands } from "./spending.ts";
import { addUsageCommand } from "./usage.ts";
import { addVariableCommands } from "./vars.ts";

/** Every command that is a client of the API. */
export function addClientCommands(program: Command): void {
  addLoginCommands(program);
  addOnboardCommand(program);
  addChatCommand(program);
  addAgentCommands(program);
  addFileCommands(program);
  addHomeCommands(program);
  addLogsCommand(program);
  addProviderCommands(program);
  addPriceCommands(program);
  addBudgetCommands(program);
  addSpendingCommands(program);
  addUsageCommand(program);
  addAuditCommands(program);
  addBackendCommands(program);
  addConversationCommands(program);
  addVariableCommands(program);
  addKeyCommands(program);
  addHostsCommands(program);
}
