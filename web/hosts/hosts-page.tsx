import { useQuery } from "@tanstack/react-query";
import { Link } from "@tanstack/react-router";
import { Plus, Server } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Host } from "../../src/api/hosts.ts";
import { refresh } from "../api/cache.ts";
import { api } from "../api/client.ts";
import { watchedHostsQuery } from "../api/queries.ts";
import { Badge } from "../ui/badge.tsx";
import { Button, buttonClasses } from "../ui/button.tsx";
import { timeAgo } from "../ui/format.ts";
import { RemoveButton, RenameButton } from "../ui/item-actions.tsx";
import { Item, ItemList } from "../ui/item-list.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { Notice } from "../ui/notice.tsx";
import { EmptyState, Page } from "../ui/page.tsx";
import { AddHostDialog } from "./add-host-dialog.tsx";

function HostItem({ host }: { host: Host }): ReactNode {
  const params = { id: host.id };

  async function rename(name: string): Promise<void> {
    await api.call("PATCH /api/hosts/{id}", { params, body: { name } });
    await refresh("hosts");
  }

  async function revoke(): Promise<void> {
    await api.call("DELETE /api/hosts/{id}", { params });
    await refresh("hosts");
  }

  return (
    <Item
      icon={Server}
      title={host.name}
      badges={
        <Badge tone={host.online ? "good" : "neutral"} dot>
          {host.online ? "Online" : "Offline"}
        </Badge>
      }
      facts={{
        Platform: host.platform,
        Engines: host.engines.join(", ") || "none",
        Version: host.version,
        "Last seen": !host.online && (host.last_seen_at ? timeAgo(host.last_seen_at) : "never"),
        Fingerprint: <code>{host.fingerprint}</code>,
      }}
      actions={
        <>
          <RenameButton
            subject={host.name}
            description="The machine's own hostname does not change."
            current={host.name}
            action={rename}
          />
          <RemoveButton
            verb="Revoke"
            subject={host.name}
            consequence="Its link closes at once, and its open turns end. To come back, it must pair again."
            action={revoke}
          />
        </>
      }
    >
      {host.engines.includes("process") && (
        <Notice tone="warning">
          The <code>process</code> engine has no isolation. A runner can reach everything that the daemon's
          user can.
        </Notice>
      )}
    </Item>
  );
}

export function HostsPage(): ReactNode {
  const query = useQuery(watchedHostsQuery);
  const [adding, setAdding] = useState<boolean>(false);
  return (
    <Page
      title="Hosts"
      description="The machines where your agents run. Each dials out to Rockpool and proves its own key."
      actions={
        <>
          <Link to="/pair" className={buttonClasses()}>
            Enter a code
          </Link>
          <Button variant="primary" icon={Plus} onClick={() => setAdding(true)}>
            Add a host
          </Button>
        </>
      }
    >
      <Loaded query={query}>
        {(hosts) =>
          hosts.length === 0 ? (
            <EmptyState icon={Server} title="No hosts yet">
              Pair a laptop, a VPS or a Raspberry Pi with one command.
            </EmptyState>
          ) : (
            <ItemList label="Hosts">
              {hosts.map((host) => (
                <HostItem key={host.id} host={host} />
              ))}
            </ItemList>
          )
        }
      </Loaded>
      {adding && <AddHostDialog onClose={() => setAdding(false)} />}
    </Page>
  );
}
