import { type UseMutationResult, useMutation, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import type { Host } from "../../src/api/hosts.ts";
import { api } from "../api/client.ts";
import { backendsQuery } from "../api/queries.ts";
import { hasImage } from "../backends/traits.ts";
import { Dialog } from "../ui/dialog.tsx";
import { SelectField } from "../ui/fields.tsx";
import { Form } from "../ui/form.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { ErrorNotice, Notice } from "../ui/notice.tsx";

/** Takes a backend's name, and gives its image's. */
type ImagePull = UseMutationResult<string, Error, string>;

/** A pull can take minutes, so it belongs to the host's row and outlives the dialog. */
export function useImagePull({ id }: Host): ImagePull {
  return useMutation({
    mutationFn: async (backend: string): Promise<string> =>
      (await api.call("POST /api/hosts/{id}/pull", { params: { id }, body: { backend } })).image,
  });
}

export function PullDialog({ pull, onClose }: { pull: ImagePull; onClose: () => void }): ReactNode {
  return (
    <Dialog
      title="Pull an image ahead"
      description="The host downloads or builds a backend's image now, so that an agent's first reply does not wait for it."
      onClose={onClose}
    >
      <Loaded query={useQuery(backendsQuery)}>
        {(backends) => (
          <Form
            submitLabel="Pull"
            action={async (values) => pull.mutate(values("backend"))}
            onClose={onClose}
          >
            <SelectField label="Backend" name="backend">
              {backends.filter(hasImage).map(({ name, display_name }) => (
                <option key={name} value={name}>
                  {display_name}
                </option>
              ))}
            </SelectField>
          </Form>
        )}
      </Loaded>
    </Dialog>
  );
}

export function PullNotice({ pull }: { pull: ImagePull }): ReactNode {
  if (pull.isIdle) return null;
  if (pull.isError) return <ErrorNotice error={pull.error} />;
  return pull.isSuccess ? (
    <Notice tone="good" role="status">
      <code>{pull.data}</code> is on the host.
    </Notice>
  ) : (
    <Notice tone="neutral" role="status">
      Pulling the image of {pull.variables}. This can take minutes, and goes on if you leave the page.
    </Notice>
  );
}
