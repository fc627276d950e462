import { builtin, builtinChromium } from "./shipped/builtin.ts";
import { claudeAgentSdk } from "./shipped/claude-agent-sdk.ts";
import { hermes } from "./shipped/hermes.ts";
import { microclaw } from "./shipped/microclaw.ts";
import { nanobot } from "./shipped/nanobot.ts";
import { nullclaw } from "./shipped/nullclaw.ts";
import { openclaw } from "./shipped/openclaw.ts";
import { picoclaw } from "./shipped/picoclaw.ts";
import type { ShippedBackend } from "./shipped/shipped.ts";
import { zeroclaw } from "./shipped/zeroclaw.ts";

export type { ShippedBackend };

export const CATALOGUE: ShippedBackend[] = [
  builtin,
  openclaw,
  hermes,
  zeroclaw,
  nanobot,
  picoclaw,
  nullclaw,
  microclaw,
  claudeAgentSdk,
  builtinChromium,
];
