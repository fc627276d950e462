import { useNavigate } from "@tanstack/react-router";
import { type ReactNode, useId, useState } from "react";
import { DEFAULT_STYLE } from "../../src/agents/persona.ts";
import type { Agent } from "../../src/api/agents.ts";
import type { Backend } from "../../src/api/backends.ts";
import type { Host } from "../../src/api/hosts.ts";
import { refresh } from "../api/cache.ts";
import { api } from "../api/client.ts";
import { useAccount } from "../api/queries.ts";
import { BudgetFields } from "../budgets/budget-fields.tsx";
import { keepListedPrices } from "../models/model-list.ts";
import { Disclosure } from "../ui/disclosure.tsx";
import { FieldGrid, SelectField, TextAreaField, TextField } from "../ui/fields.tsx";
import { Form, type FormValues } from "../ui/form.tsx";
import { EgressFields, readEgress } from "./egress-fields.tsx";
import { ModelFields, namesIn } from "./model-fields.tsx";
import { HostLabelsField, OutsideTurnsField, readSettings, SettingFields } from "./setting-fields.tsx";

function freeName(backend: Backend, agents: Agent[]): string {
  const taken = new Set(agents.map(({ name }) => name));
  let name = backend.name;
  for (let ordinal = 2; taken.has(name); ordinal++) name = `${backend.name}-${ordinal}`;
  return name;
}

function PersonaFields(): ReactNode {
  const { user } = useAccount();
  const zones = useId();
  return (
    <>
      <FieldGrid>
        <TextField
          label="Your name"
          name="persona.user_name"
          defaultValue={user.name ?? user.email.split("@")[0]}
          hint="What the agent calls you."
        />
        <TextField
          label="Time zone"
          name="persona.time_zone"
          defaultValue={Intl.DateTimeFormat().resolvedOptions().timeZone}
          list={zones}
          required
        />
      </FieldGrid>
      <datalist id={zones}>
        {Intl.supportedValuesOf("timeZone").map((zone) => (
          <option key={zone} value={zone} />
        ))}
      </datalist>
      <TextAreaField
        label="Style"
        name="persona.style"
        rows={2}
        defaultValue={DEFAULT_STYLE}
        hint="These go into its persona files, which you can edit later."
        required
      />
    </>
  );
}

function PlacementFields({ hosts }: { hosts: Host[] }): ReactNode {
  const [chosen, setChosen] = useState<string>("");
  return (
    <FieldGrid>
      <SelectField
        label="Host"
        name="host"
        value={chosen}
        onChange={(event) => setChosen(event.target.value)}
        hint="An agent stays with its home."
      >
        <option value="">Any that fits</option>
        {hosts.map(({ id, name, draining }) => (
          <option key={id} value={id} disabled={draining}>
            {draining ? `${name} (draining)` : name}
          </option>
        ))}
      </SelectField>
      {!chosen && <HostLabelsField />}
    </FieldGrid>
  );
}

interface NewAgentFormProps {
  backend: Backend;
  agents: Agent[];
  hosts: Host[];
}

export function NewAgentForm({ backend, agents, hosts }: NewAgentFormProps): ReactNode {
  const navigate = useNavigate();
  const [suggestedName] = useState<string>(() => freeName(backend, agents));

  async function create(values: FormValues): Promise<void> {
    const settings = readSettings(values);
    await keepListedPrices(namesIn(settings.models));
    const { agent } = await api.call("POST /api/agents", {
      body: {
        ...settings,
        name: values("name"),
        backend: backend.name,
        host: values("host") || null,
        egress: readEgress(values),
        persona: {
          user_name: values("persona.user_name").trim() || undefined,
          time_zone: values("persona.time_zone").trim(),
          style: values("persona.style"),
        },
      },
    });
    await refresh("agents");
    await navigate({ to: "/chat", search: { agent: agent.name } });
  }

  return (
    <Form submitLabel="Create and chat" action={create}>
      <TextField
        label="Name"
        name="name"
        defaultValue={suggestedName}
        hint="What it calls itself. API clients send it as their model."
        onFocus={(event) => event.target.select()}
        required
        autoFocus
      />
      <PersonaFields />
      <BudgetFields current="default" forAgent />
      <Disclosure title="Advanced">
        <PlacementFields hosts={hosts} />
        <SettingFields backend={backend} />
        <EgressFields egress="public" />
        <ModelFields />
        <OutsideTurnsField allowed />
      </Disclosure>
    </Form>
  );
}
