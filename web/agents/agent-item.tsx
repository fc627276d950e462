import { useMutation } from "@tanstack/react-query";
import { Link } from "@tanstack/react-router";
import { Bot, MessageSquare, Pencil, Play, Square } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Agent } from "../../src/api/agents.ts";
import type { RunnerState } from "../../src/api/runners.ts";
import { refresh } from "../api/cache.ts";
import { api, hasCode } from "../api/client.ts";
import { DemoBadge } from "../setup/demo-badge.tsx";
import { Badge, type Tone } from "../ui/badge.tsx";
import { Button, buttonClasses, IconButton } from "../ui/button.tsx";
import { duration } from "../ui/format.ts";
import { RemoveButton } from "../ui/item-actions.tsx";
import { Item } from "../ui/item-list.tsx";
import { ErrorNotice, Notice, ServerMessage } from "../ui/notice.tsx";
import { AgentDialog } from "./agent-dialog.tsx";

const STATES: Record<RunnerState, { label: string; tone: Tone }> = {
  stopped: { label: "Stopped", tone: "neutral" },
  starting: { label: "Starting", tone: "warning" },
  ready: { label: "Ready", tone: "good" },
  paused: { label: "Paused", tone: "neutral" },
  stopping: { label: "Stopping", tone: "warning" },
  failed: { label: "Failed", tone: "danger" },
};

export function AgentItem({ agent, hostName }: { agent: Agent; hostName: string | undefined }): ReactNode {
  const [editing, setEditing] = useState<boolean>(false);
  const { label, tone } = STATES[agent.state];
  const verb = agent.state === "stopped" || agent.state === "failed" ? "Start" : "Stop";

  const runner = useMutation({
    mutationFn: async (wanted: typeof verb): Promise<void> => {
      const route = wanted === "Start" ? "POST /api/runners/{model}/start" : "DELETE /api/runners/{model}";
      await api.call(route, { params: { model: agent.name } });
    },
    onSettled: () => refresh("agents"),
  });
  const reason = agent.state === "failed" ? agent.reason : null;
  const repeatsReason = reason && hasCode(runner.error, "runner_failed");

  async function remove(): Promise<void> {
    await api.call("DELETE /api/agents/{agent}", { params: { agent: agent.id } });
    await refresh("agents");
  }

  return (
    <Item
      icon={Bot}
      title={agent.name}
      badges={
        <>
          <Badge tone={tone} dot>
            {label}
          </Badge>
          {agent.demo && <DemoBadge />}
        </>
      }
      facts={{
        Backend: agent.backend,
        Model: agent.models?.primary,
        Host: hostName,
        Idle: agent.idle_seconds === 0 ? "never stops" : `stops after ${duration(agent.idle_seconds)}`,
      }}
      actions={
        <>
          <Link
            to="/chat"
            search={{ agent: agent.name }}
            aria-label={`Chat with ${agent.name}`}
            className={buttonClasses("secondary", "small")}
          >
            <MessageSquare className="size-4" />
            Chat
          </Link>
          <Button
            size="small"
            icon={verb === "Start" ? Play : Square}
            aria-label={`${verb} ${agent.name}`}
            // A start that hangs can still be stopped.
            busy={runner.isPending && runner.variables === verb}
            onClick={() => runner.mutate(verb)}
            className="mx-1 w-19"
          >
            {verb}
          </Button>
          <IconButton label={`Edit ${agent.name}`} icon={Pencil} onClick={() => setEditing(true)} />
          <RemoveButton
            verb="Delete"
            subject={agent.name}
            consequence="Its runner stops. Its home folder stays on its host."
            action={remove}
          />
        </>
      }
    >
      {reason && (
        <Notice tone="danger">
          <ServerMessage text={reason} />
        </Notice>
      )}
      {!repeatsReason && <ErrorNotice error={runner.error} />}
      {editing && <AgentDialog agent={agent} onClose={() => setEditing(false)} />}
    </Item>
  );
}
