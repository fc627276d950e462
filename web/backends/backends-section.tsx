import { useQuery } from "@tanstack/react-query";
import { Box, Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Backend } from "../../src/api/backends.ts";
import { refresh } from "../api/cache.ts";
import { api } from "../api/client.ts";
import { backendsQuery } from "../api/queries.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { RemoveButton } from "../ui/item-actions.tsx";
import { Item, ItemList } from "../ui/item-list.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { Section } from "../ui/page.tsx";
import { BackendDialog } from "./backend-dialog.tsx";

function BackendItem({ backend }: { backend: Backend }): ReactNode {
  const { name, display_name, cmd, image } = backend;

  async function remove(): Promise<void> {
    await api.call("DELETE /api/backends/{name}", { params: { name } });
    await refresh("backends");
  }

  return (
    <Item
      icon={Box}
      title={display_name}
      badges={
        <>
          <Badge>{backend.custom ? "Custom" : "Included"}</Badge>
          {backend.disabled && <Badge tone="warning">Disabled</Badge>}
        </>
      }
      facts={{
        Name: display_name !== name && <code>{name}</code>,
        Command: cmd && <code>{cmd.join(" ")}</code>,
        Image: image && <code>{image}</code>,
      }}
      actions={
        backend.custom && (
          <RemoveButton
            verb="Delete"
            subject={`backend ${name}`}
            consequence="The program stays on your host. A backend that an agent uses cannot be deleted."
            action={remove}
          />
        )
      }
    />
  );
}

export function BackendsSection(): ReactNode {
  const query = useQuery(backendsQuery);
  const [adding, setAdding] = useState<boolean>(false);
  return (
    <Section
      title="Backends"
      description="The kinds of agent that your hosts can run."
      actions={
        <Button icon={Plus} onClick={() => setAdding(true)}>
          Add a backend
        </Button>
      }
    >
      <Loaded query={query}>
        {(backends) => (
          <ItemList label="Backends">
            {backends.map((backend) => (
              <BackendItem key={backend.name} backend={backend} />
            ))}
          </ItemList>
        )}
      </Loaded>
      {adding && <BackendDialog onClose={() => setAdding(false)} />}
    </Section>
  );
}
