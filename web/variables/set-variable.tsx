import type { ComponentProps, ReactNode } from "react";
import type { VariableScope } from "../../src/api/variables.ts";
import { refresh } from "../api/cache.ts";
import { api } from "../api/client.ts";
import { TextField } from "../ui/fields.tsx";

export async function setVariable(name: string, value: string, scope: VariableScope): Promise<void> {
  await api.call("PUT /api/me/env-overrides/{name}", { params: { name }, body: { ...scope, value } });
  await refresh("variables");
}

export function readVariableName(text: string): string {
  return text.trim().toUpperCase();
}

/** For a name that is sent inside a list, where the server's refusal could not point to this field. */
export function VariableNameField(props: ComponentProps<typeof TextField>): ReactNode {
  return (
    <TextField
      pattern="\s*[A-Za-z]\w{0,127}\s*"
      title="Letters, digits and underscores, such as GH_TOKEN"
      code
      {...props}
    />
  );
}
