import { infiniteQueryOptions, queryOptions, type UseQueryResult, useQuery } from "@tanstack/react-query";
import type { Approval } from "../../src/api/approvals.ts";
import { LIMITS } from "../../src/limits.ts";
import { queryClient } from "../api/cache.ts";
import { api } from "../api/client.ts";

const HISTORY_PAGE = 30;

export const pendingQuery = queryOptions({
  queryKey: ["approvals", "pending"],
  queryFn: async (): Promise<Approval[]> => {
    const pending: Approval[] = [];
    let cursor: string | undefined;
    do {
      const page = await api.call("GET /api/approvals", {
        query: { status: "pending", limit: LIMITS.pageItems, cursor },
      });
      pending.push(...page.approvals);
      cursor = page.next_cursor ?? undefined;
    } while (cursor);
    return pending;
  },
});

/** Newest first. Empty until it has loaded. */
export function usePendingApprovals(): Approval[] {
  return useQuery(pendingQuery).data ?? [];
}

export const historyQuery = infiniteQueryOptions({
  queryKey: ["approvals", "history"],
  queryFn: ({ pageParam }) =>
    api.call("GET /api/approvals", { query: { limit: HISTORY_PAGE, cursor: pageParam } }),
  initialPageParam: undefined as string | undefined,
  getNextPageParam: (page) => page.next_cursor,
});

const keyOf = (id: string): string[] => ["approvals", "one", id];

export function useApproval(id: string, enabled: boolean): UseQueryResult<Approval> {
  return useQuery({
    queryKey: keyOf(id),
    queryFn: async (): Promise<Approval> =>
      (await api.call("GET /api/approvals/{id}", { params: { id } })).approval,
    enabled,
    // The first answer wins, so a settled one never changes.
    staleTime: ({ state }) => (state.data && state.data.status !== "pending" ? "static" : 0),
  });
}

export async function keepSettled(approval: Approval): Promise<void> {
  // A request already under way may still say that it is pending.
  await queryClient.cancelQueries({ queryKey: keyOf(approval.id) });
  queryClient.setQueryData(keyOf(approval.id), approval);
}
