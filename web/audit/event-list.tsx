import { useQuery } from "@tanstack/react-query";
import { ScrollText } from "lucide-react";
import { type ReactNode, useRef, useState } from "react";
import type { AuditEvent } from "../../src/api/audit.ts";
import type { Topic } from "../../src/api/live.ts";
import type { OutputOf } from "../../src/api/routes.ts";
import { api } from "../api/client.ts";
import { usePacedRefetch } from "../live/use-paced-refetch.ts";
import { Button } from "../ui/button.tsx";
import { ItemList } from "../ui/item-list.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { EmptyState } from "../ui/page.tsx";
import { ContentDialog } from "./content-dialog.tsx";
import { EventItem } from "./event-item.tsx";

const TOPICS: Topic[] = ["usage", "audit"];
const NO_TOPICS: Topic[] = [];
const KEYS = ["events"];

interface EventListProps {
  filter: Partial<OutputOf<"GET /api/audit", "query">>;
  isFiltered: boolean;
}

/** A page of events at a time. Only the newest follows what happens, so an older one holds still to be read. */
export function EventList({ filter, isFiltered }: EventListProps): ReactNode {
  const [cursors, setCursors] = useState<string[]>([]);
  const [opened, setOpened] = useState<AuditEvent>();
  const top = useRef<HTMLDivElement>(null);
  const cursor = cursors.at(-1);
  const query = useQuery({
    queryKey: ["events", filter, cursor],
    queryFn: () => api.call("GET /api/audit", { query: { ...filter, cursor } }),
    // Nothing keeps it fresh while it is out of sight.
    gcTime: 0,
  });
  usePacedRefetch(cursor ? NO_TOPICS : TOPICS, KEYS);
  const older = query.data?.next_cursor;

  function turnTo(page: string[]): void {
    setCursors(page);
    top.current?.focus();
  }

  return (
    <div ref={top} tabIndex={-1} className="space-y-4 outline-none!">
      <Loaded query={query}>
        {({ events }) =>
          events.length === 0 ? (
            <EmptyState icon={ScrollText} title={isFiltered ? "No event matches" : "No events yet"}>
              {isFiltered
                ? "Choose a longer time, or clear the filters."
                : "Each model call and tool call shows here."}
            </EmptyState>
          ) : (
            <ItemList label="Events">
              {events.map((event) => (
                <EventItem key={event.id} event={event} onOpen={() => setOpened(event)} />
              ))}
            </ItemList>
          )
        }
      </Loaded>
      {(cursor || older) && (
        <nav aria-label="Pages of events" className="flex items-center justify-between gap-3">
          <Button size="small" disabled={!cursor} onClick={() => turnTo(cursors.slice(0, -1))}>
            Newer
          </Button>
          <p className="text-[0.8125rem] text-muted">Page {cursors.length + 1}</p>
          <Button size="small" disabled={!older} onClick={() => older && turnTo([...cursors, older])}>
            Older
          </Button>
        </nav>
      )}
      {opened && <ContentDialog event={opened} onClose={() => setOpened(undefined)} />}
    </div>
  );
}
