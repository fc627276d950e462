import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import type { AuditEvent } from "../../src/api/audit.ts";
import { api } from "../api/client.ts";
import { CodeBlock } from "../ui/code-block.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { dateAndTime } from "../ui/format.ts";
import { Loaded } from "../ui/loaded.tsx";
import { Notice } from "../ui/notice.tsx";

/** Only JSON that parsing leaves as it was, so that no number is rounded and no repeated key is hidden. */
function indented(content: string): string {
  try {
    const parsed: unknown = JSON.parse(content);
    return JSON.stringify(parsed) === content ? JSON.stringify(parsed, null, 2) : content;
  } catch {
    return content;
  }
}

/** A call's request or reply. What is copied is exactly what was kept. */
export function ContentDialog({ event, onClose }: { event: AuditEvent; onClose: () => void }): ReactNode {
  const query = useQuery({
    queryKey: ["content", event.id],
    queryFn: async (): Promise<string | null> =>
      (await api.call("GET /api/audit/{id}", { params: { id: event.id } })).event.content,
    // It may be erased, and then no copy should linger here.
    gcTime: 0,
  });
  const part = event.type === "request" ? "request" : "reply";
  return (
    <Dialog
      title={`The kept ${part}`}
      description={`${event.agent}, ${dateAndTime(event.created_at)}`}
      onClose={onClose}
    >
      <Loaded query={query}>
        {(content) =>
          content === null ? (
            <Notice tone="neutral">It has been erased.</Notice>
          ) : (
            <CodeBlock title={event.model ?? part} text={content} copyLabel={`Copy ${part}`} wrap>
              <code>{part === "request" ? indented(content) : content}</code>
            </CodeBlock>
          )
        }
      </Loaded>
    </Dialog>
  );
}
