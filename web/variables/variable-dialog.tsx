import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import type { VariableScope } from "../../src/api/variables.ts";
import { refresh } from "../api/cache.ts";
import { api } from "../api/client.ts";
import { agentsQuery, backendsQuery } from "../api/queries.ts";
import { Dialog } from "../ui/dialog.tsx";
import { SelectField, TextField } from "../ui/fields.tsx";
import { Form, type FormValues } from "../ui/form.tsx";
import type { VariableEntry } from "./entries.ts";

async function save(entry: VariableEntry | undefined, values: FormValues): Promise<void> {
  const name = entry?.name ?? values("name").trim().toUpperCase();
  const scope = entry?.scope ?? (JSON.parse(values("scope")) as VariableScope);
  await api.call("PUT /api/me/env-overrides/{name}", {
    params: { name },
    body: { ...scope, value: values("value") },
  });
  await refresh("variables");
}

function ScopeField(): ReactNode {
  const backends = useQuery(backendsQuery).data ?? [];
  const agents = useQuery(agentsQuery).data ?? [];
  const scopes: [string, VariableScope][] = [
    ["Global", {}],
    ...backends.map(({ name }): [string, VariableScope] => [`Backend ${name}`, { backend: name }]),
    ...agents.map(({ id, name }): [string, VariableScope] => [`Agent ${name}`, { agent: id }]),
  ];
  return (
    <SelectField
      label="Scope"
      name="scope"
      hint="An agent's value wins over its backend's, and that over the global one."
    >
      {scopes.map(([label, scope]) => (
        <option key={label} value={JSON.stringify(scope)}>
          {label}
        </option>
      ))}
    </SelectField>
  );
}

/** Replaces the entry's value, or sets a new variable when none is given. */
export function VariableDialog({
  entry,
  onClose,
}: {
  entry?: VariableEntry;
  onClose: () => void;
}): ReactNode {
  return (
    <Dialog
      title={entry ? `Replace ${entry.name}` : "New variable"}
      description="The value is stored encrypted, and is never shown whole again."
      onClose={onClose}
    >
      <Form submitLabel="Save" action={(values) => save(entry, values)} onClose={onClose}>
        {!entry && <TextField label="Name" name="name" placeholder="OPENAI_API_KEY" code required />}
        <TextField label="Value" name="value" type="password" code required />
        {!entry && <ScopeField />}
      </Form>
    </Dialog>
  );
}
