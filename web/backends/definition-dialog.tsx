import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import type { BackendDefinition } from "../../src/backends/definition.ts";
import { api } from "../api/client.ts";
import { CodeBlock } from "../ui/code-block.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { Loaded } from "../ui/loaded.tsx";

/** Read afresh at each opening, and then held still under the form that edits it. */
export function useDefinition(name: string): UseQueryResult<BackendDefinition> {
  return useQuery({
    queryKey: ["definition", name],
    queryFn: async (): Promise<BackendDefinition> =>
      (await api.call("GET /api/backends/{name}", { params: { name } })).definition,
    staleTime: "static",
    gcTime: 0,
  });
}

export function DefinitionDialog({ name, onClose }: { name: string; onClose: () => void }): ReactNode {
  return (
    <Dialog
      title={`Definition of ${name}`}
      description="All that a host is told about this backend. Copy it to begin one of your own."
      onClose={onClose}
    >
      <Loaded query={useDefinition(name)}>
        {(definition) => (
          <CodeBlock
            title="JSON"
            text={JSON.stringify(definition, null, 2)}
            copyLabel="Copy definition"
            wrap
          />
        )}
      </Loaded>
    </Dialog>
  );
}
