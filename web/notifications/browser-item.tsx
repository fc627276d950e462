import { useMutation } from "@tanstack/react-query";
import { MonitorSmartphone } from "lucide-react";
import type { ReactNode } from "react";
import type { PushSubscription } from "../../src/api/push.ts";
import { refresh } from "../api/cache.ts";
import { api } from "../api/client.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { timeAgo } from "../ui/format.ts";
import { RemoveButton } from "../ui/item-actions.tsx";
import { Item } from "../ui/item-list.tsx";
import { ErrorNotice, Notice } from "../ui/notice.tsx";
import { unsubscribe } from "./this-browser.ts";
import { TOPICS, TopicFields } from "./topic-fields.tsx";

interface BrowserItemProps {
  subscription: PushSubscription;
  /** Only a browser itself has the keys with which its topics are saved. */
  isThisOne: boolean;
}

export function BrowserItem({ subscription, isThisOne }: BrowserItemProps): ReactNode {
  const { id, name, topics, created_at } = subscription;
  const test = useMutation({
    mutationFn: () => api.call("POST /api/push/subscriptions/{id}/test", { params: { id } }),
  });

  async function remove(): Promise<void> {
    await api.call("DELETE /api/push/subscriptions/{id}", { params: { id } });
    // Nothing is sent to it any more, whether or not the browser lets go.
    if (isThisOne) await unsubscribe().catch(() => undefined);
    await refresh("push");
  }

  return (
    <Item
      icon={MonitorSmartphone}
      title={name}
      badges={isThisOne && <Badge tone="good">This browser</Badge>}
      facts={{
        Added: timeAgo(created_at),
        Gets:
          !isThisOne && (topics.map((topic) => TOPICS[topic].label.toLowerCase()).join(", ") || "nothing"),
      }}
      actions={
        <>
          <Button size="small" busy={test.isPending} onClick={() => test.mutate()}>
            Send a test
          </Button>
          <RemoveButton
            verb="Remove"
            subject={name}
            consequence="It gets no notifications until you turn them on there again."
            action={remove}
          />
        </>
      }
    >
      <ErrorNotice error={test.error} />
      {test.isSuccess && (
        <Notice tone="good" role="status">
          Sent. If nothing appears, check that the system lets the browser show notifications.
        </Notice>
      )}
      {isThisOne && <TopicFields saved={topics} />}
    </Item>
  );
}
