#!/usr/bin/env node
import { Command } from "commander";
import { messageOf, RockpoolError } from "../src/errors.ts";
import { VERSION } from "../src/version.ts";
import { addFileCommands, addHomeCommands } from "./cli/agent-files.ts";
import { addAgentCommands } from "./cli/agents.ts";
import { addAuditCommand } from "./cli/audit.ts";
import { addBackendCommands } from "./cli/backends.ts";
import { addChatCommand } from "./cli/chat.ts";
import { addConversationCommands } from "./cli/conversations.ts";
import { addHostCommands } from "./cli/host.ts";
import { addHostsCommands } from "./cli/hosts.ts";
import { addKeyCommands } from "./cli/keys.ts";
import { addLoginCommands } from "./cli/login.ts";
import { addLogsCommand } from "./cli/logs.ts";
import { note } from "./cli/output.ts";
import { addVariableCommands } from "./cli/vars.ts";
import { EXIT_REVOKED } from "./daemon/exit-codes.ts";
import { hasCode } from "./state/files.ts";

// A reader such as `head` may leave early, and a daemon outlives the terminal that it logs to.
process.stdout.on("error", (error) => process.exit(hasCode(error, "EPIPE") ? 0 : 1));
process.stderr.on("error", () => {});

const program = new Command("rockpool")
  .description("Talk to your agents, manage them, and serve as their host")
  .version(VERSION)
  .showHelpAfterError("Add --help to see the choices.");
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
addHostCommands(program);

try {
  await program.parseAsync();
} catch (error) {
  note(`error: ${messageOf(error)}`);
  process.exitCode = error instanceof RockpoolError && error.code === "host_revoked" ? EXIT_REVOKED : 1;
}
