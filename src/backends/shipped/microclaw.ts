import { BASE_URL, CONTEXT_TOKENS, MESSAGE, MODEL, SESSION, TOKEN } from "../template.ts";
import { ONE_COMMAND_PER_MESSAGE, ship } from "./shipped.ts";

const HOME = "/home/microclaw";
/** Its tools work in the folder `shared` of `working_dir`. */
const WORKSPACE = "work/shared";

const CONFIG = `llm_provider: openai
llm_base_url: "${BASE_URL}"
api_key: "${TOKEN}"
model: "${MODEL}"
model_context_window: ${CONTEXT_TOKENS}
data_dir: "${HOME}/.microclaw"
working_dir: "${HOME}/work"
working_dir_isolation: shared
soul_path: "${HOME}/${WORKSPACE}/SOUL.md"
heartbeat:
  enabled: false
channels:
  web:
    enabled: true
`;

export const microclaw = ship({
  ...ONE_COMMAND_PER_MESSAGE,
  tested: false,
  name: "microclaw",
  display_name: "MicroClaw",
  description: "An assistant in Rust with a shell, skills and layered memory.",
  image: "ghcr.io/microclaw/microclaw:0.5.0",
  extra_env: { MICROCLAW_CONFIG: `${HOME}/microclaw.config.yaml` },
  mount_target: HOME,
  workspace: WORKSPACE,
  seed_files: { "microclaw.config.yaml": CONFIG },
  memory_mb: 384,
  history: "backend",
  message_cmd: ["microclaw", "run", "--json", `--session=${SESSION}`, `--prompt=${MESSAGE}`],
  reply_field: "response",
});
