import { useQuery } from "@tanstack/react-query";
import { Link } from "@tanstack/react-router";
import type { ReactNode } from "react";
import type { Host } from "../../src/api/hosts.ts";
import { api } from "../api/client.ts";
import { hostsQuery } from "../api/queries.ts";
import { Button } from "../ui/button.tsx";
import { CodeBlock } from "../ui/code-block.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { Disclosure } from "../ui/disclosure.tsx";
import { clockTime } from "../ui/format.ts";
import { Loaded } from "../ui/loaded.tsx";
import { Notice } from "../ui/notice.tsx";
import { EngineNotices } from "./engine-notices.tsx";

interface Invitation {
  command: string;
  joinCommand: string;
  expiresAt: number;
  /** The hosts that were paired before the token was made. */
  knownIds: string[];
}

async function invite(): Promise<Invitation> {
  const { hosts } = await api.call("GET /api/hosts");
  const { command, join_command, expires_at } = await api.call("POST /api/hosts/join-tokens");
  return { command, joinCommand: join_command, expiresAt: expires_at, knownIds: hosts.map(({ id }) => id) };
}

function Arrival({ host }: { host: Host | undefined }): ReactNode {
  if (!host) return <Notice tone="neutral">Waiting for the host. This updates by itself.</Notice>;
  if (!host.online) {
    return (
      <Notice tone="good">
        {host.name} is paired. If it does not come online by itself, run <code>rockpool host run</code> on it.
      </Notice>
    );
  }
  return (
    <>
      <Notice
        tone="good"
        action={
          <Link to="/agents/new" className="link">
            Create an agent
          </Link>
        }
      >
        {host.name} is online.
      </Notice>
      <EngineNotices host={host} />
    </>
  );
}

export function AddHostDialog({ onClose }: { onClose: () => void }): ReactNode {
  // One token for each opening: it is never refetched while shown, and not kept afterwards.
  const invitation = useQuery({ queryKey: ["invitation"], queryFn: invite, staleTime: "static", gcTime: 0 });
  const hosts = useQuery(hostsQuery).data ?? [];
  return (
    <Dialog
      title="Add a host"
      description="Paste this line on the machine where your agents should live. It dials out, and opens no public port."
      onClose={onClose}
    >
      <Loaded query={invitation}>
        {({ command, joinCommand, expiresAt, knownIds }) => (
          <div className="space-y-3">
            <CodeBlock title="Install and pair" text={command} copyLabel="Copy command" wrap />
            <p className="text-xs/5 text-muted">
              It checks for Node and an engine, installs <code>rockpool</code> and pairs the machine. It is
              for one host, and works until {clockTime(expiresAt)}.
            </p>
            <Disclosure title="The machine already has rockpool">
              <CodeBlock title="Pair only" text={joinCommand} copyLabel="Copy join command" wrap />
              <p className="text-xs/5 text-muted">
                Afterwards, <code>rockpool host run</code> keeps the host online. In a checkout of Rockpool,
                write <code className="whitespace-nowrap">npm run -s rockpool --</code> for{" "}
                <code>rockpool</code>.
              </p>
            </Disclosure>
            <div role="status" className="space-y-3">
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
