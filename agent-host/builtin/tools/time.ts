import { toSeconds } from "../../../src/time.ts";
import { RUNNER_TOOLS } from "../../../src/tools/runner-tools.ts";
import type { RunnerTool } from "./tool.ts";

export const timeTool: RunnerTool<typeof RUNNER_TOOLS.time.input> = {
  spec: RUNNER_TOOLS.time,
  prepare: ({ timezone = "UTC" }) => ({
    target: timezone,
    async run() {
      const now = new Date();
      const local = now.toLocaleString("en-GB", { timeZone: timezone, dateStyle: "full", timeStyle: "long" });
      return {
        output: `${local} (${timezone})\nUTC: ${now.toISOString()}\nUnix: ${toSeconds(now.getTime())}`,
      };
    },
  }),
};
