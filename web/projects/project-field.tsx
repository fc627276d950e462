import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { projectsQuery } from "../api/queries.ts";
import { SelectField } from "../ui/fields.tsx";
import type { FormValues } from "../ui/form.tsx";

const NONE = "none";

/** Undefined if it is as it was, or if the form had no such field. */
export function changedProject(values: FormValues, current: string | null): string | null | undefined {
  const chosen = values("project");
  if (chosen === "" || chosen === (current ?? NONE)) return undefined;
  return chosen === NONE ? null : chosen;
}

/** Renders nothing while there is no project to choose. */
export function ProjectField({ current }: { current: string | null }): ReactNode {
  const projects = useQuery(projectsQuery).data ?? [];
  if (projects.length === 0) return null;
  return (
    <SelectField
      // A select does not follow its default.
      key={`${current} ${projects.length}`}
      label="Project"
      name="project"
      defaultValue={current ?? NONE}
      hint="The agent gets its project's purpose, variables and secrets."
    >
      <option value={NONE}>None</option>
      {projects.map(({ id, name }) => (
        <option key={id} value={id}>
          {name}
        </option>
      ))}
    </SelectField>
  );
}
