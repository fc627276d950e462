import { useMutation } from "@tanstack/react-query";
import type { Approval } from "../../src/api/approvals.ts";
import { refresh } from "../api/cache.ts";
import { api, hasCode } from "../api/client.ts";
import { keepSettled } from "./queries.ts";

export type Answer =
  { verb: "approve" | "always" } | { verb: "deny"; reason?: string } | { verb: "answer"; text: string };

export interface Answering {
  send: (approval: Approval, answer: Answer) => void;
  /** The answer that is on its way. */
  sending: Answer | undefined;
  /** Something else settled the approval first. */
  cameLate: boolean;
  error: Error | null;
}

/** For the controls of a pending approval. */
export interface AnswersProps extends Pick<Answering, "sending"> {
  approval: Approval;
  send: (answer: Answer) => void;
}

function post({ id, arguments_hash }: Approval, answer: Answer): Promise<{ approval: Approval }> {
  const params = { id };
  if (answer.verb === "deny")
    return api.call("POST /api/approvals/{id}/deny", { params, body: { reason: answer.reason } });
  if (answer.verb === "answer")
    return api.call("POST /api/approvals/{id}/answer", { params, body: { answer: answer.text } });
  const body = { arguments_hash, always: answer.verb === "always" };
  return api.call("POST /api/approvals/{id}/approve", { params, body });
}

async function settle(approval: Approval, answer: Answer): Promise<"first" | "late"> {
  try {
    await keepSettled((await post(approval, answer)).approval);
    return "first";
  } catch (error) {
    if (!hasCode(error, "conflict")) throw error;
    const now = (await api.call("GET /api/approvals/{id}", { params: { id: approval.id } })).approval;
    if (now.status === "pending") throw error;
    await keepSettled(now);
    return "late";
  }
}

export function useAnswer(): Answering {
  const { mutate, isPending, variables, data, error } = useMutation({
    mutationFn: (request: [Approval, Answer]) => settle(...request),
    onSuccess: () => void refresh("approvals"),
  });
  return {
    send(...request: [Approval, Answer]): void {
      if (!isPending) mutate(request);
    },
    sending: isPending ? variables[1] : undefined,
    cameLate: data === "late",
    error,
  };
}
