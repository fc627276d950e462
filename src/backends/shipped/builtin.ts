import { BUILTIN_BACKEND } from "../definition.ts";
import { ship } from "./shipped.ts";

const PROGRAM = {
  program: "builtin-agent",
  workspace: "workspace",
  ready_path: "/healthz",
  adapter: "events",
  history: "backend",
} as const;

export const builtin = ship({
  ...PROGRAM,
  tested: true,
  name: BUILTIN_BACKEND,
  display_name: "Built-in agent",
  description: "A small agent with a workspace of files, which starts in a second and runs on any host.",
  shipped_dockerfile: "builtin",
  image_optional: true,
  memory_mb: 512,
});

export const builtinChromium = ship({
  ...PROGRAM,
  // Its program and its browser tool are tested, but no test builds this image.
  tested: false,
  name: "builtin-chromium",
  display_name: "Built-in agent with Chromium",
  description: "The built-in agent in an image that also has Chromium, so that it can use its browser tool.",
  shipped_dockerfile: "builtin-chromium",
  memory_mb: 1_536,
});
