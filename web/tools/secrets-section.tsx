import { useQuery } from "@tanstack/react-query";
import { KeyRound, Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Agent } from "../../src/api/agents.ts";
import { changeAgent } from "../agents/change-agent.ts";
import { projectsQuery } from "../api/queries.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { TextField } from "../ui/fields.tsx";
import { Form, type FormValues } from "../ui/form.tsx";
import { RemoveButton } from "../ui/item-actions.tsx";
import { Item, ItemList } from "../ui/item-list.tsx";
import { Section } from "../ui/page.tsx";
import { SecretWarning } from "../variables/secret-warning.tsx";
import { readVariableName, setVariable, VariableNameField } from "../variables/set-variable.tsx";
import { VariableDialog } from "../variables/variable-dialog.tsx";
import { useHasVariable } from "./use-has-variable.ts";

function GrantDialog({ agent, onClose }: { agent: Agent; onClose: () => void }): ReactNode {
  async function grant(values: FormValues): Promise<void> {
    const name = readVariableName(values("name"));
    // The grant comes first, so that no value is stored under a name that is refused.
    await changeAgent(agent, { secrets: [...new Set([...agent.secrets, name])] });
    if (values("value")) await setVariable(name, values("value"), { agent: agent.id });
  }

  return (
    <Dialog
      title="Grant a secret"
      description="It enters this agent's runner as an environment variable."
      onClose={onClose}
    >
      <Form submitLabel="Grant" action={grant} onClose={onClose}>
        <VariableNameField label="Name" name="name" placeholder="GH_TOKEN" required />
        <TextField
          label="Value"
          name="value"
          type="password"
          hint="For this agent alone. Leave it empty to use the value that the variable has already."
          code
        />
        <SecretWarning />
      </Form>
    </Dialog>
  );
}

export function SecretsSection({ agent }: { agent: Agent }): ReactNode {
  const project = useQuery(projectsQuery).data?.find(({ id }) => id === agent.project_id);
  const hasVariable = useHasVariable(agent);
  const [granting, setGranting] = useState<boolean>(false);
  const [setting, setSetting] = useState<string>();
  const tokens = agent.mcp_servers.flatMap(({ token_variable }) => token_variable ?? []);
  const names = [...new Set([...agent.secrets, ...(project?.secrets ?? []), ...tokens])].sort();
  const grantors = (name: string): string =>
    [
      agent.secrets.includes(name) && "this agent",
      project?.secrets.includes(name) && `the project ${project.name}`,
      tokens.includes(name) && "an MCP server",
    ]
      .filter(Boolean)
      .join(", ");

  return (
    <Section
      title="Secrets"
      description={`${names.length > 0 ? "Only these variables enter" : "No variable enters"} the runner. A provider's key never does.`}
      actions={
        <Button size="small" icon={Plus} onClick={() => setGranting(true)}>
          Grant a secret
        </Button>
      }
    >
      {names.length > 0 && (
        <ItemList label="Secrets">
          {names.map((name) => (
            <Item
              key={name}
              icon={KeyRound}
              title={<code className="text-[0.8125rem]">{name}</code>}
              badges={!hasVariable(name) && <Badge tone="warning">No value</Badge>}
              facts={{ "Granted for": grantors(name) }}
              actions={
                <>
                  {!hasVariable(name) && (
                    <Button size="small" aria-label={`Set ${name}`} onClick={() => setSetting(name)}>
                      Set
                    </Button>
                  )}
                  {agent.secrets.includes(name) && (
                    <RemoveButton
                      verb="Revoke"
                      subject={name}
                      consequence="This agent's grant of it ends, and the variable stays. If the agent may have kept a copy, replace the token too."
                      action={() =>
                        changeAgent(agent, { secrets: agent.secrets.filter((other) => other !== name) })
                      }
                    />
                  )}
                </>
              }
            />
          ))}
        </ItemList>
      )}
      {granting && <GrantDialog agent={agent} onClose={() => setGranting(false)} />}
      {setting && (
        <VariableDialog
          entry={{ name: setting, scope: { agent: agent.id } }}
          onClose={() => setSetting(undefined)}
        />
      )}
    </Section>
  );
}
