import { existsSync } from "node:fs";
import { RUNNER_TOOLS } from "../../../../src/tools/runner-tools.ts";
import { Places } from "../places.ts";
import type { RunnerTool } from "../tool.ts";

const DEFAULT_SECONDS = 120;
/** Not looked up in PATH, where an agent may be able to put its own. */
const BASH_PATHS = ["/bin/bash", "/usr/bin/bash", "/usr/local/bin/bash"];

export const shellTool: RunnerTool<typeof RUNNER_TOOLS.shell.input> = {
  spec: RUNNER_TOOLS.shell,
  async prepare({ command, timeout_seconds = DEFAULT_SECONDS }, call) {
    if (command.includes("\0")) throw new Error("A command cannot hold NUL.");
    const [{ lineUse }, { runLine }] = await Promise.all([import("./line-use.ts"), import("./run.ts")]);
    const bash = BASH_PATHS.find((path) => existsSync(path));
    return {
      target: command,
      use: {
        ...lineUse(command, new Places(call), bash ? "bash" : "posix"),
        ...(!call.isIsolated && { mustAsk: "This agent has no isolation, so every command is asked about." }),
      },
      run: () => runLine(bash ?? "/bin/sh", command, timeout_seconds, call),
    };
  },
};
