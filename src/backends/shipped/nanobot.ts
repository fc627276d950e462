import { BASE_URL, CONTEXT_TOKENS, jsonTemplate, MODEL, PORT, TOKEN } from "../template.ts";
import { ship } from "./shipped.ts";

const STATE = "/home/nanobot/.nanobot";

const CONFIG = {
  providers: { custom: { apiBase: BASE_URL, apiKey: TOKEN } },
  agents: {
    defaults: {
      provider: "custom",
      model: MODEL,
      contextWindowTokens: CONTEXT_TOKENS,
      workspace: `${STATE}/workspace`,
      dream: { enabled: false },
    },
  },
  api: { host: "127.0.0.1", port: PORT, apiKey: TOKEN, timeout: 3_600 },
  gateway: { heartbeat: { enabled: false } },
};

export const nanobot = ship({
  tested: false,
  name: "nanobot",
  display_name: "nanobot",
  description: "A light assistant in Python with a shell, web tools and memory.",
  shipped_dockerfile: "nanobot",
  cmd: ["serve"],
  mount_target: STATE,
  workspace: "workspace",
  seed_subdir: "nanobot-home",
  seed_files: { "config.json": jsonTemplate(CONFIG) },
  internal_port: 8_900,
  ready_path: "/health",
  startup_timeout_seconds: 180,
  memory_mb: 768,
  history: "backend",
  accepts: ["images"],
  chat_model: null,
  chat_messages: "user",
  session_field: "session_id",
});
