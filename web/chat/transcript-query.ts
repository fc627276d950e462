import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import type { OutputOf } from "../../src/api/routes.ts";
import { queryClient } from "../api/cache.ts";
import { api } from "../api/client.ts";

export type Transcript = OutputOf<"GET /api/conversations/{id}", "response">;

/** Refetches only the newest page, and joins it to the earlier ones that are on screen. */
async function fetchTranscript(id: string): Promise<Transcript> {
  const fresh = await api.call("GET /api/conversations/{id}", { params: { id } });
  const known = queryClient.getQueryData<Transcript>(["transcript", id]);
  const joint = known?.messages.findIndex((message) => message.id === fresh.messages[0]?.id) ?? -1;
  if (!known || joint < 1) return fresh;
  return {
    ...fresh,
    messages: [...known.messages.slice(0, joint), ...fresh.messages],
    next_cursor: known.next_cursor,
  };
}

export function useTranscript(id: string, enabled: boolean): UseQueryResult<Transcript> {
  return useQuery({ queryKey: ["transcript", id], queryFn: () => fetchTranscript(id), enabled });
}

/** Never fails: a page that then finds nothing cached loads it again and shows the error. */
export function preloadTranscript(id: string): Promise<void> {
  return queryClient.prefetchQuery({ queryKey: ["transcript", id], queryFn: () => fetchTranscript(id) });
}

export async function loadEarlier(id: string, cursor: string): Promise<void> {
  const page = await api.call("GET /api/conversations/{id}/messages", { params: { id }, query: { cursor } });
  queryClient.setQueryData<Transcript>(["transcript", id], (known) =>
    known?.next_cursor === cursor
      ? { ...known, messages: [...page.messages, ...known.messages], next_cursor: page.next_cursor }
      : known,
  );
}
