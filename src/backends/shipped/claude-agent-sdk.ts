import { CLAUDE_SDK_FOLDER } from "../dockerfiles.ts";
import { CONTEXT_TOKENS, jsonTemplate, MODEL, placeholder } from "../template.ts";
import { ship } from "./shipped.ts";

export const claudeAgentSdk = ship({
  tested: true,
  name: "claude-agent-sdk",
  display_name: "Claude Agent SDK",
  description: "Anthropic's coding agent, with a shell and file tools, on a model of any provider.",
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
    CLAUDE_CODE_DISABLE_CRON: "1",
    CLAUDE_CODE_MAX_RETRIES: "2",
    // After a stream's error it would ask again for a whole reply, none of whose text reaches the turn.
    CLAUDE_CODE_DISABLE_NONSTREAMING_FALLBACK: "1",
    // It heeds this only for a model that it does not know.
    CLAUDE_CODE_MAX_CONTEXT_TOKENS: CONTEXT_TOKENS,
  },
  api_key_env: "ANTHROPIC_AUTH_TOKEN",
  workspace: "workspace",
  // Its other way to schedule work, which no variable turns off.
  seed_files: { ".claude/settings.json": jsonTemplate({ permissions: { deny: ["ScheduleWakeup"] } }) },
  ready_path: "/healthz",
  memory_mb: 1_536,
  adapter: "events",
  history: "backend",
  accepts: [],
});
