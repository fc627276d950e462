import { useNavigate } from "@tanstack/react-router";
import { type ReactNode, useRef, useState } from "react";
import { DEFAULT_STYLE } from "../../src/agents/persona.ts";
import type { Agent, Template } from "../../src/api/agents.ts";
import type { Backend } from "../../src/api/backends.ts";
import type { Host } from "../../src/api/hosts.ts";
import { DEFAULT_AUTONOMY } from "../../src/policy/defaults.ts";
import { refresh } from "../api/cache.ts";
import { api } from "../api/client.ts";
import { useAccount } from "../api/queries.ts";
import { BudgetFields } from "../budgets/budget-fields.tsx";
import { keepListedPrices } from "../models/model-list.ts";
import { AutonomyField, changedAutonomy } from "../policy/autonomy-field.tsx";
import { changedProject, ProjectField } from "../projects/project-field.tsx";
import { Disclosure } from "../ui/disclosure.tsx";
import { FieldGrid, SelectField, TextAreaField, TextField } from "../ui/fields.tsx";
import { Form, type FormValues } from "../ui/form.tsx";
import { browserTimeZone, TimeZoneField } from "../ui/time-zone-field.tsx";
import { EgressFields, readEgress } from "./egress-fields.tsx";
import { ModelFields, namesIn } from "./model-fields.tsx";
import { HostLabelsField, OutsideTurnsField, readSettings, SettingFields } from "./setting-fields.tsx";
import { applyTemplateFields, TemplateFields } from "./template-fields.tsx";

function freeName(stem: string, agents: Agent[]): string {
  const taken = new Set(agents.map(({ name }) => name));
  let name = stem;
  for (let ordinal = 2; taken.has(name); ordinal++) name = `${stem}-${ordinal}`;
  return name;
}

function PersonaFields(): ReactNode {
  const { user } = useAccount();
  return (
    <>
      <FieldGrid>
        <TextField
          label="Your name"
          name="persona.user_name"
          defaultValue={user.name ?? user.email.split("@")[0]}
          hint="What the agent calls you."
        />
        <TimeZoneField name="persona.time_zone" defaultValue={browserTimeZone()} />
      </FieldGrid>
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
  template: Template | undefined;
  agents: Agent[];
  hosts: Host[];
}

export function NewAgentForm({ backend, template, agents, hosts }: NewAgentFormProps): ReactNode {
  const navigate = useNavigate();
  const [suggestedName] = useState<string>(() => freeName((template ?? backend).name, agents));
  const autonomy = template?.agent.autonomy ?? DEFAULT_AUTONOMY;
  // If a template's secret or schedule is refused, the next try goes on from the agent that was made.
  const created = useRef<Agent>(undefined);

  async function create(values: FormValues): Promise<Agent> {
    const settings = readSettings(values);
    await keepListedPrices(namesIn(settings.models));
    const { agent } = await api.call("POST /api/agents", {
      body: {
        ...settings,
        name: values("name"),
        backend: backend.name,
        template: template?.name,
        autonomy: changedAutonomy(values, autonomy),
        project: changedProject(values, null),
        host: values("host") || null,
        egress: readEgress(values),
        persona: {
          user_name: values("persona.user_name").trim() || undefined,
          time_zone: values("persona.time_zone").trim(),
          style: values("persona.style"),
        },
      },
    });
    return agent;
  }

  async function submit(values: FormValues): Promise<void> {
    created.current ??= await create(values);
    const agent = created.current;
    if (template) await applyTemplateFields(template, agent, values);
    await refresh("agents");
    await navigate({ to: "/chat", search: { agent: agent.name } });
  }

  return (
    <Form submitLabel="Create and chat" action={submit}>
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
      <AutonomyField current={autonomy} />
      {backend.name !== "builtin" && (
        <p className="-mt-2 text-xs/5 text-muted">
          For this runtime, autonomy binds only the platform tools, such as spawning and scheduling.
        </p>
      )}
      <ProjectField current={null} />
      {template && <TemplateFields template={template} />}
      <BudgetFields current="default" forAgent />
      <Disclosure title="Advanced">
        <PlacementFields hosts={hosts} />
        <SettingFields backend={backend} instructions={template?.agent.instructions} />
        <EgressFields egress={template?.agent.egress ?? "public"} />
        <ModelFields />
        <OutsideTurnsField allowed />
      </Disclosure>
    </Form>
  );
}
