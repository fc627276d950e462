import { browserTool } from "./browser/browser.ts";
import { fileListTool, fileReadTool, fileShareTool } from "./files/read.ts";
import { fileSearchTool } from "./files/search.ts";
import { fileEditTool, fileWriteTool } from "./files/write.ts";
import { httpRequestTool } from "./http-request.ts";
import { memorySearchTool, memoryStoreTool } from "./memory.ts";
import { shellTool } from "./shell/shell.ts";
import { timeTool } from "./time.ts";
import type { RunnerTool } from "./tool.ts";
import { webFetchTool } from "./web-fetch.ts";

/** What runs each of the registry's runner tools. */
export const OWN_TOOLS: RunnerTool[] = [
  shellTool,
  fileReadTool,
  fileWriteTool,
  fileEditTool,
  fileListTool,
  fileSearchTool,
  fileShareTool,
  httpRequestTool,
  webFetchTool,
  browserTool,
  timeTool,
  memoryStoreTool,
  memorySearchTool,
];
