import type { ReactNode } from "react";
import { CodeBlock } from "../ui/code-block.tsx";
import { Tabs } from "../ui/tabs.tsx";

const MCP_URL = `${location.origin}/mcp`;

const CONFIG = JSON.stringify(
  {
    mcpServers: { rockpool: { type: "http", url: MCP_URL, headers: { Authorization: "Bearer <your key>" } } },
  },
  null,
  2,
);

const CLAUDE_CODE = `claude mcp add --transport http rockpool ${MCP_URL} \\
  --header "Authorization: Bearer $ROCKPOOL_API_KEY"`;

export function McpExamples(): ReactNode {
  return (
    <Tabs
      label="Client"
      panels={{
        JSON: <CodeBlock title="Your client's MCP settings" text={CONFIG} copyLabel="Copy settings" />,
        "Claude Code": <CodeBlock title="Shell" text={CLAUDE_CODE} copyLabel="Copy command" />,
      }}
    />
  );
}
