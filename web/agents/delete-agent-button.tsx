import type { ReactNode } from "react";
import type { Agent } from "../../src/api/agents.ts";
import type { Host } from "../../src/api/hosts.ts";
import { refresh } from "../api/cache.ts";
import { api } from "../api/client.ts";
import { CheckboxField } from "../ui/fields.tsx";
import type { FormValues } from "../ui/form.tsx";
import { RemoveButton } from "../ui/item-actions.tsx";

export function DeleteAgentButton({ agent, host }: { agent: Agent; host: Host | undefined }): ReactNode {
  async function remove(values: FormValues): Promise<void> {
    const query = { purge: values("purge") !== "" };
    await api.call("DELETE /api/agents/{agent}", { params: { agent: agent.id }, query });
    await refresh("agents");
  }

  return (
    <RemoveButton
      verb="Delete"
      subject={agent.name}
      consequence={
        agent.host_id
          ? "Its runner stops. Its home stays on its host, and is listed under kept homes until you purge it."
          : "Its settings and seed files are deleted. It has no home on any host."
      }
      action={remove}
    >
      {host && (
        <CheckboxField
          label="Purge its home too"
          name="purge"
          disabled={!host.online}
          hint={
            host.online
              ? "Its files and memory are erased for good."
              : "Its host is offline. Purge the home once it is back."
          }
        />
      )}
    </RemoveButton>
  );
}
