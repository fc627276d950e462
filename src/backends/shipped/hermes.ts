import { BASE_URL, CONTEXT_TOKENS, MODEL, PORT, TOKEN } from "../template.ts";
import { ship } from "./shipped.ts";

const HOME = "/opt/data";
const HERMES_UID = 10_000;

const CONFIG = `model:
  provider: custom
  base_url: "${BASE_URL}"
  api_key: "${TOKEN}"
  default: "${MODEL}"
  context_length: ${CONTEXT_TOKENS}
terminal:
  cwd: "${HOME}"
auxiliary:
  background_review:
    enabled: false
curator:
  enabled: false
model_catalog:
  enabled: false
updates:
  check: false
`;

export const hermes = ship({
  tested: false,
  name: "hermes",
  display_name: "Hermes Agent",
  description:
    "Nous Research's agent with a terminal, skills and memory, for models of 64,000 tokens or more.",
  image: "docker.io/nousresearch/hermes-agent:v2026.8.31",
  // The image's own entrypoint sets up as root, under a supervisor that must be process 1.
  entrypoint: ["/opt/hermes/.venv/bin/hermes"],
  cmd: ["gateway", "run"],
  chown_uid: HERMES_UID,
  chown_gid: HERMES_UID,
  extra_env: {
    HERMES_HOME: HOME,
    API_SERVER_ENABLED: "true",
    API_SERVER_HOST: "127.0.0.1",
    API_SERVER_PORT: PORT,
  },
  // It reads SOUL.md only at the top of its home, so all of the home is the workspace.
  mount_target: HOME,
  seed_subdir: "hermes-home",
  seed_files: { "config.yaml": CONFIG },
  internal_port: 8_642,
  ready_path: "/health",
  startup_timeout_seconds: 300,
  api_key_env: "API_SERVER_KEY",
  memory_mb: 1_536,
  history: "backend",
  accepts: ["images"],
  chat_model: "hermes-agent",
  // A call that names a session gets that session's history in place of its own earlier messages.
  chat_messages: "system_and_user",
  session_header: "X-Hermes-Session-Id",
  ignored_events: ["hermes.tool.progress"],
});
