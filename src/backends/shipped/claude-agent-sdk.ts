import { CLAUDE_SDK_FOLDER } from "../dockerfiles.ts";
import { MODEL, placeholder } from "../template.ts";
import { ship } from "./shipped.ts";

export const claudeAgentSdk = ship({
  tested: false,
  name: "claude-agent-sdk",
  display_name: "Claude Agent SDK",
  description: "Anthropic's coding agent, which cannot answer until the gateway speaks Anthropic's format.",
  // NanoClaw is this SDK under a supervisor that starts containers, which a runner cannot do.
  extra_models: ["nanoclaw"],
  shipped_dockerfile: "claude-agent-sdk",
  program: "claude-agent",
  extra_env: {
    CLAUDE_SDK_MODULE: `${CLAUDE_SDK_FOLDER}/node_modules/@anthropic-ai/claude-agent-sdk/sdk.mjs`,
    ANTHROPIC_BASE_URL: placeholder("GATEWAY_URL"),
    ANTHROPIC_MODEL: MODEL,
    // Covers its updater, telemetry and error reports.
    CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: "1",
    CLAUDE_CODE_MAX_RETRIES: "2",
  },
  api_key_env: "ANTHROPIC_AUTH_TOKEN",
  workspace: "workspace",
  ready_path: "/healthz",
  memory_mb: 1_536,
  adapter: "events",
  history: "backend",
  accepts: [],
});
