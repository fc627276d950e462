import { BASE_URL, MODEL, PORT, TOKEN } from "../template.ts";
import { ship } from "./shipped.ts";

const CONFIG = `schema_version = 3

[providers.models.custom.rockpool]
uri = "${BASE_URL}"
api_key = "${TOKEN}"
model = "${MODEL}"

[agents.default]
model_provider = "custom.rockpool"
risk_profile = "default"

# Nobody could answer its approvals. The container is what confines it.
[risk_profiles.default]
level = "full"

[gateway]
host = "127.0.0.1"
port = ${PORT}
require_pairing = true
request_timeout_secs = 3600
check_updates = false

# Each message carries its session's history, which must not become a memory.
[memory]
auto_save = false

[heartbeat]
enabled = false

[scheduler]
enabled = false
`;

export const zeroclaw = ship({
  tested: false,
  name: "zeroclaw",
  display_name: "ZeroClaw",
  description: "A small agent in Rust with a shell and memory, which suits a Raspberry Pi.",
  // The plain tag has no shell, which its tools need.
  image: "ghcr.io/zeroclaw-labs/zeroclaw:v0.8.4-debian",
  cmd: ["daemon"],
  mount_target: "/zeroclaw-data",
  workspace: ".zeroclaw/agents/default/workspace",
  seed_files: { ".zeroclaw/config.toml": CONFIG },
  internal_port: 42_617,
  ready_path: "/health",
  startup_timeout_seconds: 60,
  memory_mb: 256,
  adapter: "webhook",
  chat_path: "/webhook?agent=default",
  pairing: { code_after: "X-Pairing-Code:" },
  // Each call starts a new transcript. The session only narrows what its memory recalls.
  history: "host",
  session_header: "X-Session-Id",
  accepts: [],
  // It refuses a body over 64 KiB.
  max_message_bytes: 65_000,
});
