import type { ReactNode } from "react";
import { RockpoolError } from "../../src/errors.ts";
import { Dialog } from "../ui/dialog.tsx";
import { TextAreaField, TextField } from "../ui/fields.tsx";
import { Form, type FormValues } from "../ui/form.tsx";
import { saveSeedFile } from "./seed-files.ts";

interface NewFileDialogProps {
  agentId: string;
  taken: string[];
  onAdded: (path: string) => void;
  onClose: () => void;
}

export function NewFileDialog({ agentId, taken, onAdded, onClose }: NewFileDialogProps): ReactNode {
  async function add(values: FormValues): Promise<void> {
    const path = values("path").trim();
    // The API would replace it without asking.
    if (taken.includes(path))
      throw new RockpoolError(
        "already_exists",
        `${path} is already a seed file. Edit it, or choose another path.`,
        { param: "path" },
      );
    await saveSeedFile(agentId, { path, content: values("content") });
    onAdded(path);
  }

  return (
    <Dialog
      title="Add a file"
      description="It is written to the agent's workspace, unless the agent already has a file there."
      onClose={onClose}
    >
      <Form submitLabel="Add" action={add} onClose={onClose}>
        <TextField label="Path" name="path" placeholder="notes/plan.md" code required />
        <TextAreaField label="Content" name="content" rows={8} code />
      </Form>
    </Dialog>
  );
}
