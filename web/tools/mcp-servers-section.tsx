import { Plug, Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Agent } from "../../src/api/agents.ts";
import { changeAgent } from "../agents/change-agent.ts";
import { Button } from "../ui/button.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { TextField } from "../ui/fields.tsx";
import { Form, type FormValues } from "../ui/form.tsx";
import { RemoveButton } from "../ui/item-actions.tsx";
import { Item, ItemList } from "../ui/item-list.tsx";
import { Section } from "../ui/page.tsx";
import { readVariableName } from "../variables/set-variable.tsx";

function AttachDialog({ agent, onClose }: { agent: Agent; onClose: () => void }): ReactNode {
  const [servers] = useState<Agent["mcp_servers"]>(agent.mcp_servers);
  // As the API names the new entry's fields, so that a refusal finds them.
  const entry = `mcp_servers[${servers.length}]`;

  function attach(values: FormValues): Promise<void> {
    const server = {
      name: values(`${entry}.name`).trim(),
      url: values(`${entry}.url`).trim(),
      token_variable: readVariableName(values(`${entry}.token_variable`)) || undefined,
    };
    return changeAgent(agent, { mcp_servers: [...servers, server] });
  }

  return (
    <Dialog
      title="Attach an MCP server"
      description="The runner calls it over Streamable HTTP, so the agent's egress rule must allow its address."
      onClose={onClose}
    >
      <Form submitLabel="Attach" action={attach} onClose={onClose}>
        <TextField
          label="Name"
          name={`${entry}.name`}
          placeholder="docs"
          hint="Its tools' names begin with this."
          code
          required
        />
        <TextField label="URL" name={`${entry}.url`} placeholder="https://example.com/mcp" code required />
        <TextField
          label="Token variable"
          name={`${entry}.token_variable`}
          placeholder="DOCS_TOKEN"
          hint="Optional. Its value is sent as a bearer token, and so enters the runner as a secret."
          code
        />
      </Form>
    </Dialog>
  );
}

export function McpServersSection({ agent }: { agent: Agent }): ReactNode {
  const [attaching, setAttaching] = useState<boolean>(false);
  const servers = agent.mcp_servers;
  return (
    <Section
      title="MCP servers"
      description="A remote server adds its tools. A supervised agent asks before it uses one."
      actions={
        <Button size="small" icon={Plus} onClick={() => setAttaching(true)}>
          Attach a server
        </Button>
      }
    >
      {servers.length > 0 && (
        <ItemList label="MCP servers">
          {servers.map(({ name, url, token_variable }) => (
            <Item
              key={name}
              icon={Plug}
              title={name}
              facts={{
                URL: <code>{url}</code>,
                Tools: <code>mcp_{name}_*</code>,
                Token: token_variable && <code>{token_variable}</code>,
              }}
              actions={
                <RemoveButton
                  verb="Remove"
                  subject={name}
                  consequence="The agent loses this server's tools."
                  action={() =>
                    changeAgent(agent, { mcp_servers: servers.filter((other) => other.name !== name) })
                  }
                />
              }
            />
          ))}
        </ItemList>
      )}
      {attaching && <AttachDialog agent={agent} onClose={() => setAttaching(false)} />}
    </Section>
  );
}
