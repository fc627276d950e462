import type { ReactNode } from "react";
import { refresh } from "../api/cache.ts";
import { api } from "../api/client.ts";
import { Dialog } from "../ui/dialog.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { BackendForms, type Definition } from "./backend-forms.tsx";
import { useDefinition } from "./definition-dialog.tsx";

async function add(body: Definition): Promise<void> {
  await api.call("POST /api/backends", { body });
  await refresh("backends");
}

export function AddBackendDialog({ onClose }: { onClose: () => void }): ReactNode {
  return (
    <Dialog
      title="Add a backend"
      description="An image, or a program on your host, that listens on PORT and serves OpenAI's chat completions."
      onClose={onClose}
    >
      <BackendForms save={add} onClose={onClose} />
    </Dialog>
  );
}

export function EditBackendDialog({ name, onClose }: { name: string; onClose: () => void }): ReactNode {
  async function replace(body: Definition): Promise<void> {
    await api.call("PUT /api/backends/{name}", { params: { name }, body });
    await refresh("backends");
  }

  return (
    <Dialog
      title={`Edit backend ${name}`}
      description="Its runners restart between turns. The simple form keeps the fields that it does not show."
      onClose={onClose}
    >
      <Loaded query={useDefinition(name)}>
        {(definition) => <BackendForms current={definition} save={replace} onClose={onClose} />}
      </Loaded>
    </Dialog>
  );
}
