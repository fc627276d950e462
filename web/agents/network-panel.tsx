import { useInfiniteQuery, useMutation } from "@tanstack/react-query";
import { ShieldCheck, ShieldX } from "lucide-react";
import type { ReactNode } from "react";
import type { Agent } from "../../src/api/agents.ts";
import type { AuditEvent } from "../../src/api/audit.ts";
import { api } from "../api/client.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Form } from "../ui/form.tsx";
import { timeAgo } from "../ui/format.ts";
import { Item, ItemList } from "../ui/item-list.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { ErrorNotice, ServerMessage } from "../ui/notice.tsx";
import { OlderButton } from "../ui/older-button.tsx";
import { EmptyState, Section } from "../ui/page.tsx";
import { changeAgent } from "./change-agent.ts";
import { EgressFields, readEgress } from "./egress-fields.tsx";

function RefusedItem({ agent, event }: { agent: Agent; event: AuditEvent }): ReactNode {
  const { destination = "", reason, message = "", count = 1 } = event.detail;
  const { egress } = agent;
  const allow = useMutation({
    mutationFn: (list: string[]) => changeAgent(agent, { egress: [...list, destination] }),
  });
  const mayBeListed = reason === "not_allowed" && Array.isArray(egress);
  return (
    <Item
      icon={ShieldX}
      title={<code className="text-[0.8125rem]">{destination}</code>}
      badges={reason === "private" && <Badge tone="warning">Private address</Badge>}
      description={<ServerMessage text={message} />}
      facts={{ Refused: timeAgo(event.created_at), Attempts: count > 1 && count }}
      actions={
        mayBeListed &&
        (egress.includes(destination) ? (
          <Badge tone="good">Now listed</Badge>
        ) : (
          <Button
            size="small"
            aria-label={`Allow ${destination}`}
            busy={allow.isPending}
            onClick={() => allow.mutate(egress)}
          >
            Allow
          </Button>
        ))
      }
    >
      <ErrorNotice error={allow.error} />
    </Item>
  );
}

function RefusedConnections({ agent }: { agent: Agent }): ReactNode {
  const query = useInfiniteQuery({
    queryKey: ["audit", agent.id],
    queryFn: ({ pageParam }) =>
      api.call("GET /api/audit", { query: { agent: agent.id, type: "egress_refused", cursor: pageParam } }),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: (page) => page.next_cursor,
    select: ({ pages }): AuditEvent[] => pages.flatMap(({ events }) => events),
  });
  return (
    <Section
      title="Refused connections"
      description="Where the agent tried to go and was stopped, newest first."
    >
      <Loaded query={query}>
        {(events) =>
          events.length === 0 ? (
            <EmptyState icon={ShieldCheck} title="Nothing has been refused">
              A refusal shows here as it happens.
            </EmptyState>
          ) : (
            <ItemList label="Refused connections">
              {events.map((event) => (
                <RefusedItem key={event.id} agent={agent} event={event} />
              ))}
            </ItemList>
          )
        }
      </Loaded>
      <OlderButton query={query} />
    </Section>
  );
}

export function NetworkPanel({ agent }: { agent: Agent }): ReactNode {
  return (
    <>
      <div className="card p-4 sm:p-6">
        <Form
          submitLabel="Save"
          doneText="Saved"
          action={(values) => changeAgent(agent, { egress: readEgress(values) })}
        >
          <EgressFields egress={agent.egress} />
        </Form>
      </div>
      <RefusedConnections agent={agent} />
    </>
  );
}
