import type { ReactNode } from "react";
import type { Agent } from "../../src/api/agents.ts";
import type { Backend } from "../../src/api/backends.ts";
import { FieldGrid, TextField } from "../ui/fields.tsx";
import { Form } from "../ui/form.tsx";
import { changeAgent } from "./change-agent.ts";
import { HostLabelsField, readSettings, SettingFields } from "./setting-fields.tsx";

export function SettingsPanel({ agent, backend }: { agent: Agent; backend: Backend | undefined }): ReactNode {
  return (
    <div className="card p-4 sm:p-6">
      <Form
        submitLabel="Save"
        doneText="Saved"
        action={(values) => changeAgent(agent, { ...readSettings(values, agent), name: values("name") })}
      >
        <FieldGrid>
          <TextField
            label="Name"
            name="name"
            defaultValue={agent.name}
            hint="API clients send it as their model."
            required
          />
          <HostLabelsField labels={agent.host_labels} />
        </FieldGrid>
        <SettingFields agent={agent} backend={backend} />
      </Form>
    </div>
  );
}
