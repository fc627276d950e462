// The part of the Claude Agent SDK that is used. It is installed in the image and not here, so its types are restated.

export interface QueryOptions {
  abortController: AbortController;
  cwd: string;
  env: Record<string, string | undefined>;
  systemPrompt: { type: "preset"; preset: "claude_code"; append: string; snapshot: boolean };
  permissionMode: "bypassPermissions";
  allowDangerouslySkipPermissions: boolean;
  disallowedTools: string[];
  mcpServers: Record<
    string,
    { type: "http"; url: string; headers: Record<string, string>; timeout: number; alwaysLoad: boolean }
  >;
  includePartialMessages: boolean;
  verbatimPrompts: boolean;
  persistSession: boolean;
  sessionId?: string;
  resume?: string;
  stderr(text: string): void;
}

type Block =
  | { type: "text"; text: string }
  | { type: "tool_use"; id: string; name: string; input: unknown }
  | { type: "tool_result"; tool_use_id: string; content?: string | Block[]; is_error?: boolean };

export interface SdkResult {
  type: "result";
  subtype: string;
  is_error: boolean;
  stop_reason: string | null;
  result?: string;
  errors?: string[];
}

/** It sends other types too, which are passed over. `parent_tool_use_id` marks a subagent's. */
export type SdkMessage =
  | SdkResult
  | {
      type: "stream_event";
      parent_tool_use_id: string | null;
      event: { delta?: { text?: string; thinking?: string } };
    }
  | { type: "assistant" | "user"; parent_tool_use_id: string | null; message: { content: string | Block[] } };

export interface Sdk {
  query(request: { prompt: string; options: QueryOptions }): AsyncIterable<SdkMessage>;
  getSessionInfo(id: string, options: { dir: string }): Promise<object | undefined>;
}

export function textOf(content: string | Block[] = ""): string {
  if (typeof content === "string") return content;
  return content.map((block) => (block.type === "text" ? block.text : `[${block.type}]`)).join("\n");
}
