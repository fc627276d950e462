import { BASE_URL, CONTEXT_TOKENS, jsonTemplate, MESSAGE, MODEL, SESSION, TOKEN } from "../template.ts";
import { ONE_COMMAND_PER_MESSAGE, ship } from "./shipped.ts";

const HOME = "/home/picoclaw";

const CONFIG = {
  version: 3,
  agents: {
    defaults: { model_name: "rockpool", workspace: `${HOME}/workspace`, context_window: CONTEXT_TOKENS },
  },
  model_list: [{ model_name: "rockpool", model: `openai/${MODEL}`, api_base: BASE_URL, api_keys: [TOKEN] }],
  heartbeat: { enabled: false },
  // Its log shares the reply's stream.
  gateway: { log_level: "fatal" },
};

export const picoclaw = ship({
  ...ONE_COMMAND_PER_MESSAGE,
  tested: false,
  name: "picoclaw",
  display_name: "PicoClaw",
  description: "A tiny assistant in Go, made for small boards.",
  image: "docker.io/sipeed/picoclaw:v0.3.1",
  extra_env: { PICOCLAW_CONFIG: `${HOME}/.picoclaw/config.json` },
  mount_target: HOME,
  workspace: "workspace",
  seed_files: { ".picoclaw/config.json": jsonTemplate(CONFIG) },
  memory_mb: 256,
  history: "backend",
  // It ignores a key that does not start with "agent:", and all such calls share one session.
  message_cmd: ["picoclaw", "agent", `--session=agent:main:${SESSION}`, `--message=${MESSAGE}`],
  reply_after: "🦞 ",
});
