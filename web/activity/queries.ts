import { infiniteQueryOptions, queryOptions } from "@tanstack/react-query";
import type { ListedTurn, Turn } from "../../src/api/turns.ts";
import { LIMITS } from "../../src/limits.ts";
import type { ReplyPart } from "../../src/turns/events.ts";
import { applyEvent } from "../../src/turns/reply.ts";
import { api } from "../api/client.ts";

const PAGE_TURNS = 20;
const MOST_PAGES_SEARCHED = 5;

export function turnsQuery(agent: string) {
  return infiniteQueryOptions({
    queryKey: ["turns", "of", agent],
    queryFn: ({ pageParam }) =>
      api.call("GET /api/turns", { query: { agent, limit: PAGE_TURNS, cursor: pageParam } }),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: (page) => page.next_cursor,
    select: ({ pages }): ListedTurn[] => pages.flatMap(({ turns }) => turns),
  });
}

export function turnQuery(id: string) {
  return queryOptions({
    queryKey: ["turns", "one", id],
    queryFn: async (): Promise<Turn> => (await api.call("GET /api/turns/{id}", { params: { id } })).turn,
  });
}

/** For a turn that has ended, whose events all come at once. */
export function storedReplyQuery(id: string) {
  return queryOptions({
    queryKey: ["stored-reply", id],
    queryFn: async ({ signal }): Promise<ReplyPart[]> => {
      const parts: ReplyPart[] = [];
      for await (const event of api.events("GET /api/turns/{id}/events", { params: { id }, signal }))
        applyEvent(parts, event);
      return parts;
    },
    staleTime: Infinity,
  });
}

/** The turns that this one asked for, oldest first. None is older than it, so the search ends there. */
export function delegatedQuery(id: string) {
  return queryOptions({
    queryKey: ["turns", "asked-by", id],
    queryFn: async (): Promise<ListedTurn[]> => {
      const found: ListedTurn[] = [];
      let cursor: string | undefined;
      for (let page = 0; page < MOST_PAGES_SEARCHED; page++) {
        const query = { limit: LIMITS.pageItems, cursor };
        const { turns, next_cursor } = await api.call("GET /api/turns", { query });
        found.push(...turns.filter(({ asked_by_turn_id }) => asked_by_turn_id === id));
        if (!next_cursor || turns.some((turn) => turn.id === id)) break;
        cursor = next_cursor;
      }
      return found.reverse();
    },
  });
}
