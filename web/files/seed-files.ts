import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import type { AgentFile, FileChange } from "../../src/api/agent-files.ts";
import { refetch } from "../api/cache.ts";
import { api } from "../api/client.ts";

export function useSeedFiles(agent: string): UseQueryResult<AgentFile[]> {
  return useQuery({
    queryKey: ["files", agent],
    queryFn: async (): Promise<AgentFile[]> =>
      (await api.call("GET /api/agents/{agent}/files", { params: { agent } })).files,
    // Nothing announces what an agent writes, so each return to the page looks again.
    staleTime: 0,
  });
}

export async function saveSeedFile(agent: string, body: FileChange): Promise<void> {
  await api.call("PUT /api/agents/{agent}/files", { params: { agent }, body });
  await refetch(["files", agent]);
}

export async function deleteSeedFile(agent: string, path: string): Promise<void> {
  await api.call("DELETE /api/agents/{agent}/files", { params: { agent }, query: { path } });
  await refetch(["files", agent]);
}
