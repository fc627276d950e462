import { BASE_URL, jsonTemplate, MESSAGE, MODEL, SESSION, TOKEN } from "../template.ts";
import { ONE_COMMAND_PER_MESSAGE, ship } from "./shipped.ts";

const HOME = "/nullclaw-data";

const CONFIG = {
  models: { providers: { rockpool: { base_url: BASE_URL, api_key: TOKEN } } },
  agents: { defaults: { model: { primary: `rockpool/${MODEL}` } } },
  // Each message carries its session's history, which must not become a memory.
  memory: { auto_save: false },
};

export const nullclaw = ship({
  ...ONE_COMMAND_PER_MESSAGE,
  tested: false,
  name: "nullclaw",
  display_name: "NullClaw",
  description: "A tiny assistant in Zig, in one static binary.",
  image: "ghcr.io/nullclaw/nullclaw:v2026.5.29",
  extra_env: { NULLCLAW_HOME: HOME, NULLCLAW_WORKSPACE: `${HOME}/workspace` },
  mount_target: HOME,
  workspace: "workspace",
  seed_files: { "config.json": jsonTemplate(CONFIG) },
  memory_mb: 128,
  // Given one message, it stores the exchange and loads no earlier one.
  history: "host",
  message_cmd: ["nullclaw", "agent", "--session", SESSION, "--message", MESSAGE],
});
