import { BASE_URL, CONTEXT_TOKENS, jsonTemplate, MODEL, PORT, placeholder, TOKEN } from "../template.ts";
import { ship } from "./shipped.ts";

const STATE = "/home/node/.openclaw";

const CONFIG = {
  gateway: {
    mode: "local",
    bind: "loopback",
    port: PORT,
    auth: { mode: "token" },
    controlUi: { enabled: false },
    http: { endpoints: { chatCompletions: { enabled: true } } },
  },
  models: {
    catalogRefresh: { enabled: false },
    providers: {
      rockpool: {
        baseUrl: BASE_URL,
        apiKey: TOKEN,
        api: "openai-completions",
        models: [
          {
            id: MODEL,
            name: MODEL,
            input: ["text", "image"],
            contextWindow: CONTEXT_TOKENS,
            maxTokens: 8_192,
          },
        ],
      },
    },
  },
  agents: {
    defaults: {
      model: { primary: `rockpool/${MODEL}` },
      workspace: `${STATE}/workspace`,
      // Its first-run interview would ask for what the persona files already say.
      skipBootstrap: true,
      heartbeat: { every: "0m" },
    },
  },
  mcp: {
    servers: {
      rockpool: {
        url: placeholder("ROCKPOOL_MCP_URL"),
        transport: "streamable-http",
        headers: { Authorization: `Bearer ${TOKEN}` },
        // A call may wait for a person, or for another agent.
        requestTimeoutMs: 3_600_000,
      },
    },
  },
  // A runner cannot look up names. The gateway's proxy does, and checks the address that it finds.
  tools: { web: { fetch: { useTrustedEnvProxy: true } } },
  // Memory is searched by keyword: few agents have a model for embeddings, and indexing would spend outside turns.
  memory: { search: { provider: "none" } },
  // Dreaming and the skill workshop call the model on schedules of their own.
  plugins: { entries: { "memory-core": { config: { dreaming: { enabled: false } } } } },
  skills: { workshop: { autonomous: { mode: "off" } } },
  cron: { enabled: false },
  update: { checkOnStart: false },
  telemetry: { enabled: false },
  discovery: { mdns: { mode: "off" } },
};

export const openclaw = ship({
  tested: true,
  name: "openclaw",
  display_name: "OpenClaw",
  description: "A personal assistant with a shell, skills and memory, which holds about 1 GB while awake.",
  image: "ghcr.io/openclaw/openclaw:2026.9.6",
  cmd: ["node", "openclaw.mjs", "gateway"],
  extra_env: {
    OPENCLAW_STATE_DIR: STATE,
    OPENCLAW_NO_AUTO_UPDATE: "1",
    OPENCLAW_NO_RESPAWN: "1",
    DO_NOT_TRACK: "1",
    // These default to folders of HOME, which is read-only.
    XDG_CACHE_HOME: `${STATE}/cache`,
    npm_config_cache: `${STATE}/cache/npm`,
  },
  mount_target: STATE,
  workspace: "workspace",
  seed_subdir: "openclaw-home",
  seed_files: { "openclaw.json": jsonTemplate(CONFIG) },
  internal_port: 18_789,
  // /v1/models answers before it can take a turn.
  ready_path: "/readyz",
  startup_timeout_seconds: 420,
  api_key_env: "OPENCLAW_GATEWAY_TOKEN",
  // It peaks near 1.2 GB, and a 2 GB machine must be able to grant this.
  memory_mb: 1_536,
  history: "backend",
  // It refuses a bare "openclaw" once its configuration has several agents.
  chat_model: "openclaw/main",
});
