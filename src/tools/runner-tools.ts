import * as z from "zod";
import { TimeZone } from "../api/fields.ts";
import { type ToolClass, toolsOf } from "./tool.ts";

const Path = z.string().max(4_096).describe("Relative to the workspace");
const Url = z.string().max(8_192).describe("An http:// or https:// URL");
const Offset = z.number().int().min(0).optional();

const reads: ToolClass = { effects: ["read"], risk: "low", tier: "local_state", safety_tags: [] };

export const RUNNER_TOOLS = toolsOf("runner", {
  shell: {
    description:
      "Run a shell command in the workspace, and get its output and exit status. It has no terminal, and what it leaves running is stopped.",
    input: z.object({
      command: z.string().min(1).max(32_000),
      timeout_seconds: z.number().int().min(1).max(1_800).optional().describe("120 unless given"),
    }),
    effects: ["execute", "read", "write", "network"],
    risk: "medium",
    tier: "operator_sensitive",
    safety_tags: ["destructive", "sends_data", "untrusted_output"],
  },
  file_read: {
    description: "Read a text file, or look at an image.",
    input: z.object({ path: Path, offset: Offset.describe("The byte to start at, for a long file") }),
    ...reads,
  },
  file_write: {
    description: "Create or replace a text file. Missing folders are made.",
    input: z.object({ path: Path, content: z.string() }),
    effects: ["write"],
    risk: "medium",
    tier: "local_state",
    safety_tags: ["destructive"],
  },
  file_edit: {
    description:
      "Replace a piece of a text file. The piece must occur exactly once, unless `replace_all` is true.",
    input: z.object({
      path: Path,
      old_text: z.string().min(1),
      new_text: z.string(),
      replace_all: z.boolean().optional(),
    }),
    effects: ["read", "write"],
    risk: "medium",
    tier: "local_state",
    safety_tags: ["destructive"],
  },
  file_list: {
    description: "List a folder. Folders end in a slash.",
    input: z.object({ path: Path.optional() }),
    ...reads,
  },
  file_search: {
    description: "Find lines that match a regular expression, files whose names match a glob, or both.",
    input: z.object({
      pattern: z.string().max(1_000).optional(),
      glob: z.string().max(200).optional().describe("Such as **/*.ts"),
      path: Path.optional(),
      ignore_case: z.boolean().optional(),
    }),
    ...reads,
  },
  file_share: {
    description: "Give the user a file from the workspace, to see or download in the chat.",
    input: z.object({ path: Path }),
    ...reads,
  },
  http_request: {
    description: "Make an HTTP request, and get the status, headers and body.",
    input: z.object({
      url: Url,
      method: z.enum(["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"]).optional(),
      headers: z.record(z.string(), z.string()).optional(),
      body: z.string().optional(),
    }),
    effects: ["network"],
    risk: "low",
    tier: "network",
    safety_tags: ["sends_data", "untrusted_output"],
  },
  web_fetch: {
    description: "Read a web page as plain text with its links, without its menus and scripts.",
    input: z.object({
      url: Url,
      offset: Offset.describe("The character to start at, for a long page"),
      full_page: z.boolean().optional().describe("Keep all of the page, not only its article"),
    }),
    effects: ["network"],
    risk: "low",
    tier: "network",
    safety_tags: ["untrusted_output"],
  },
  browser: {
    description:
      "Use a real browser, for pages that need scripts or input. `open` a URL, take a `snapshot` to get each control's ref, then act on a ref.",
    input: z.object({
      action: z.enum(["open", "snapshot", "read", "click", "fill", "press", "scroll", "wait", "screenshot"]),
      url: Url.optional().describe("For open: an http:// or https:// URL"),
      target: z.string().max(1_000).optional().describe("A ref from the last snapshot, or a CSS selector"),
      text: z.string().max(20_000).optional().describe("What to fill in, choose from a list, or wait for"),
      key: z.string().max(40).optional().describe("To press, such as Enter or Control+a"),
      pixels: z
        .number()
        .int()
        .min(-100_000)
        .max(100_000)
        .optional()
        .describe("To scroll down. Negative is up"),
      seconds: z.number().min(0).max(30).optional().describe("To wait at most"),
      offset: Offset.describe("The character to start at, for a long snapshot or read"),
      full_page: z.boolean().optional().describe("For a screenshot"),
    }),
    effects: ["network"],
    risk: "low",
    tier: "network",
    safety_tags: ["sends_data", "untrusted_output"],
  },
  time: {
    description: "The date and time now.",
    input: z.object({ timezone: TimeZone.optional() }),
    effects: [],
    risk: "low",
    tier: "pure",
    safety_tags: [],
  },
  memory_store: {
    description:
      "Remember something for later conversations. The same key replaces it, and empty content forgets it.",
    input: z.object({ key: z.string().trim().min(1).max(200), content: z.string().max(10_000) }),
    effects: ["write"],
    risk: "medium",
    tier: "local_state",
    safety_tags: [],
  },
  memory_search: {
    description: "Search what you have remembered, by words. An empty query gives the latest.",
    input: z.object({ query: z.string().max(1_000), limit: z.number().int().min(1).max(20).optional() }),
    ...reads,
  },
});

/** How every tool of a remote MCP server is classed. A server's own hints are not trusted. */
export const REMOTE_TOOL: ToolClass = {
  effects: ["network"],
  risk: "medium",
  tier: "network",
  safety_tags: ["sends_data", "untrusted_output"],
};
