import type { ReactNode } from "react";
import type { Project } from "../../src/api/projects.ts";
import { refresh } from "../api/cache.ts";
import { api } from "../api/client.ts";
import { Dialog } from "../ui/dialog.tsx";
import { TextAreaField, TextField } from "../ui/fields.tsx";
import { Form, type FormValues } from "../ui/form.tsx";
import { changeProject } from "./change-project.ts";

/** Edits the project, or creates one when none is given. */
export function ProjectDialog({ project, onClose }: { project?: Project; onClose: () => void }): ReactNode {
  async function save(values: FormValues): Promise<void> {
    const body = { name: values("name"), purpose: values("purpose") };
    if (project) return changeProject(project, body);
    await api.call("POST /api/projects", { body });
    await refresh("projects");
  }

  return (
    <Dialog
      title={project ? `Edit ${project.name}` : "New project"}
      description="Its agents share a purpose and variables."
      onClose={onClose}
    >
      <Form submitLabel={project ? "Save" : "Create"} action={save} onClose={onClose}>
        <TextField label="Name" name="name" defaultValue={project?.name} required />
        <TextAreaField
          label="Purpose"
          name="purpose"
          defaultValue={project?.purpose}
          hint="It is added to each agent's instructions."
        />
      </Form>
    </Dialog>
  );
}
