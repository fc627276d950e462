import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import type { Agent, AgentChanges } from "../../src/api/agents.ts";
import { refresh } from "../api/cache.ts";
import { api } from "../api/client.ts";
import { backendsQuery, hostsQuery } from "../api/queries.ts";
import { Dialog } from "../ui/dialog.tsx";
import { SelectField, TextAreaField, TextField } from "../ui/fields.tsx";
import { Form, type FormValues } from "../ui/form.tsx";

/** An agent reports its defaults as numbers, so sending an untouched one back would pin it. */
function changedNumber(text: string, current: number | undefined): number | null | undefined {
  if (text === String(current ?? "")) return undefined;
  return text === "" ? null : Number(text);
}

async function save(agent: Agent | undefined, values: FormValues): Promise<void> {
  const primary = values("models.primary").trim();
  const changes = {
    name: values("name"),
    instructions: values("instructions"),
    models: primary ? { primary } : null,
    idle_seconds: changedNumber(values("idle_seconds"), agent?.idle_seconds),
    context_tokens: changedNumber(values("context_tokens"), agent?.context_tokens),
  } satisfies AgentChanges;

  if (agent) {
    await api.call("PATCH /api/agents/{agent}", { params: { agent: agent.id }, body: changes });
  } else {
    const placement = { backend: values("backend") || undefined, host: values("host") || null };
    await api.call("POST /api/agents", { body: { ...changes, ...placement } });
  }
  await refresh("agents");
}

function PlacementFields(): ReactNode {
  const backends = useQuery(backendsQuery).data ?? [];
  const hosts = useQuery(hostsQuery).data ?? [];
  return (
    <div className="grid gap-4 sm:grid-cols-2">
      <SelectField label="Backend" name="backend">
        {backends.map(({ name, disabled }) => (
          <option key={name} disabled={disabled}>
            {name}
          </option>
        ))}
      </SelectField>
      <SelectField label="Host" name="host">
        <option value="">Any that is online</option>
        {hosts.map(({ id, name }) => (
          <option key={id} value={id}>
            {name}
          </option>
        ))}
      </SelectField>
    </div>
  );
}

/** Edits the agent, or creates one when none is given. */
export function AgentDialog({ agent, onClose }: { agent?: Agent; onClose: () => void }): ReactNode {
  return (
    <Dialog
      title={agent ? `Edit ${agent.name}` : "New agent"}
      description="API clients send an agent's name as their model."
      onClose={onClose}
    >
      <Form
        submitLabel={agent ? "Save" : "Create"}
        action={(values) => save(agent, values)}
        onClose={onClose}
      >
        <TextField label="Name" name="name" defaultValue={agent?.name} required />
        {!agent && <PlacementFields />}
        <TextAreaField
          label="Instructions"
          name="instructions"
          defaultValue={agent?.instructions}
          placeholder="What this agent is for, and how it should answer."
        />
        <TextField
          label="Model"
          name="models.primary"
          defaultValue={agent?.models?.primary}
          placeholder="provider/model"
          hint="Leave it empty to use LLM_MODEL. Provider x takes its key from the variable X_API_KEY."
          code
        />
        <div className="grid gap-4 sm:grid-cols-2">
          <TextField
            label="Idle time (seconds)"
            name="idle_seconds"
            type="number"
            min={0}
            defaultValue={agent?.idle_seconds}
            placeholder="Default"
            hint="Then its runner stops. 0 keeps it up."
          />
          <TextField
            label="Context window (tokens)"
            name="context_tokens"
            type="number"
            defaultValue={agent?.context_tokens}
            placeholder="Default"
            hint="History is trimmed to fit."
          />
        </div>
      </Form>
    </Dialog>
  );
}
