import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import type { Host } from "../../src/api/hosts.ts";
import { api } from "../api/client.ts";
import { hostsQuery } from "../api/queries.ts";
import { Button } from "../ui/button.tsx";
import { CodeBlock } from "../ui/code-block.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { clockTime } from "../ui/format.ts";
import { Loaded } from "../ui/loaded.tsx";
import { Notice } from "../ui/notice.tsx";

interface Invitation {
  command: string;
  expiresAt: number;
  /** The hosts that were paired before the token was made. */
  knownIds: string[];
}

async function invite(): Promise<Invitation> {
  const { hosts } = await api.call("GET /api/hosts");
  const { command, expires_at } = await api.call("POST /api/hosts/join-tokens");
  return { command, expiresAt: expires_at, knownIds: hosts.map(({ id }) => id) };
}

function Arrival({ host }: { host: Host | undefined }): ReactNode {
  if (!host) return <Notice tone="neutral">Waiting for the host. This updates by itself.</Notice>;
  if (host.online) return <Notice tone="good">{host.name} is online.</Notice>;
  return (
    <Notice tone="good">
      {host.name} is paired. Now run <code>rockpool host run</code> on it.
    </Notice>
  );
}

export function AddHostDialog({ onClose }: { onClose: () => void }): ReactNode {
  // One token for each opening: it is never refetched while shown, and not kept afterwards.
  const invitation = useQuery({ queryKey: ["invitation"], queryFn: invite, staleTime: "static", gcTime: 0 });
  const hosts = useQuery(hostsQuery).data ?? [];
  return (
    <Dialog
      title="Add a host"
      description="Run this on the machine where your agents should live. It dials out, and opens no public port."
      onClose={onClose}
    >
      <Loaded query={invitation}>
        {({ command, expiresAt, knownIds }) => (
          <div className="space-y-3">
            <CodeBlock title="Join command" text={command} copyLabel="Copy command" wrap />
            <p className="text-xs/5 text-muted">
              It pairs one host, and works until {clockTime(expiresAt)}. Afterwards,{" "}
              <code>rockpool host run</code> keeps the host online. In a checkout of Rockpool, write{" "}
              <code className="whitespace-nowrap">npm run -s rockpool --</code> for <code>rockpool</code>.
            </p>
            <div role="status">
              <Arrival host={hosts.find(({ id }) => !knownIds.includes(id))} />
            </div>
          </div>
        )}
      </Loaded>
      <div className="mt-5 flex justify-end">
        <Button onClick={onClose}>Done</Button>
      </div>
    </Dialog>
  );
}
