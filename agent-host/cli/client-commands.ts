import type { Command } from "commander";
import { addFileCommands, addHomeCommands } from "./agent-files.ts";
import { addAgentCommands } from "./agents.ts";
import { addAuditCommand } from "./audit.ts";
import { addBackendCommands } from "./backends.ts";
import { addChatCommand } from "./chat.ts";
import { addConversationCommands } from "./conversations.ts";
import { addHostsCommands } from "./hosts.ts";
import { addKeyCommands } from "./keys.ts";
import { addLoginCommands } from "./login.ts";
import { addLogsCommand } from "./logs.ts";
import { addVariableCommands } from "./vars.ts";

/** Every command that is a client of the API. */
export function addClientCommands(program: Command): void {
  addLoginCommands(program);
  addChatCommand(program);
  addAgentCommands(program);
  addFileCommands(program);
  addHomeCommands(program);
  addLogsCommand(program);
  addAuditCommand(program);
  addBackendCommands(program);
  addConversationCommands(program);
  addVariableCommands(program);
  addKeyCommands(program);
  addHostsCommands(program);
}
