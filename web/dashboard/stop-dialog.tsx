import type { ReactNode } from "react";
import type { Agent } from "../../src/api/agents.ts";
import { refresh } from "../api/cache.ts";
import { api } from "../api/client.ts";
import { Dialog } from "../ui/dialog.tsx";
import { Form } from "../ui/form.tsx";
import { counted, listed } from "../ui/format.ts";

interface StopDialogProps {
  agents: Agent[];
  /** Is told what came of it, in a sentence. */
  onStopped: (outcome: string) => void;
  onClose: () => void;
}

export function StopDialog({ agents, onStopped, onClose }: StopDialogProps): ReactNode {
  async function stop(): Promise<void> {
    const body = { agents: agents.map(({ id }) => id) };
    const { cancelled_turns, stopped_runners } = await api.call("POST /api/agents/stop", { body });
    await refresh("turns");
    onStopped(
      `Cancelled ${counted(cancelled_turns, "turn")} and stopped ${counted(stopped_runners, "runner")}.`,
    );
  }

  return (
    <Dialog
      title={`Stop ${counted(agents.length, "agent")}?`}
      description={`This cancels the open turns of ${listed(agents.map(({ name }) => name))}, and stops each runner. A new message or a schedule wakes an agent again.`}
      onClose={onClose}
    >
      <Form submitLabel="Stop" variant="danger" action={stop} onClose={onClose} />
    </Dialog>
  );
}
