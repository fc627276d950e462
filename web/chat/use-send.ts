import { useRef } from "react";
import { randomText } from "../../src/ids.ts";
import { refresh } from "../api/cache.ts";
import { api, isRefusal } from "../api/client.ts";
import { preloadTranscript } from "./transcript-query.ts";

/**
 * A conversation's id, or the agent with which to begin one. That goes by name, because a first message makes
 * the agent, and a repeat of the message must still look the same.
 */
export type Destination = string | { model: string };

export interface Draft {
  message: string;
  /** The ids of uploaded files. */
  attachments: string[];
}

interface Attempt {
  content: string;
  key: string;
  conversationId?: string;
}

/** Gives a function that sends a message and resolves with its conversation's id. */
export function useSend(destination: Destination): (draft: Draft) => Promise<string> {
  // An attempt whose answer was lost is repeated under its own key, so the agent cannot run twice.
  const unanswered = useRef<Attempt>(undefined);

  return async (draft) => {
    const content = JSON.stringify([destination, draft]);
    const attempt: Attempt =
      unanswered.current?.content === content ? unanswered.current : { content, key: randomText(24) };
    unanswered.current = attempt;

    const isNew = typeof destination !== "string";
    attempt.conversationId ??= isNew
      ? (await api.call("POST /api/conversations", { body: destination })).conversation.id
      : destination;
    const id = attempt.conversationId;
    try {
      await api.call("POST /api/turns", {
        body: { conversation_id: id, ...draft },
        headers: { "Idempotency-Key": attempt.key },
      });
    } catch (error) {
      if (isRefusal(error)) {
        unanswered.current = undefined;
        // At worst an empty conversation stays in the list. The refusal is the error worth showing.
        if (isNew)
          await api.call("DELETE /api/conversations/{id}", { params: { id } }).catch(() => undefined);
      }
      throw error;
    }
    unanswered.current = undefined;
    await Promise.all([refresh("conversations", id), isNew && preloadTranscript(id)]);
    return id;
  };
}
