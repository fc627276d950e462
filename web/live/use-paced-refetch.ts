import { useEffect } from "react";
import type { Topic } from "../../src/api/live.ts";
import { delay } from "../../src/time.ts";
import { refetch } from "../api/cache.ts";
import { onChange } from "./live.ts";

const PAUSE_MS = 1_000;

/**
 * While the caller is mounted, refetches queries after any of some frequent topics: at most once a second, and
 * always after the last notice. Both lists must be constants.
 */
export function usePacedRefetch(topics: Topic[], keys: string[]): void {
  useEffect(() => {
    const leaving = new AbortController();
    let isStale = false;
    let isRunning = false;

    // One round at a time, since a refetch cancels the one before it, and a slow one would never finish.
    async function catchUp(): Promise<void> {
      isRunning = true;
      while (isStale && !leaving.signal.aborted) {
        isStale = false;
        await Promise.all(keys.map((key) => refetch([key])));
        await delay(PAUSE_MS, leaving.signal);
      }
      isRunning = false;
    }

    const stopListening = onChange((topic) => {
      if (!topic || !topics.includes(topic)) return;
      isStale = true;
      if (!isRunning) void catchUp();
    });
    return () => {
      stopListening();
      leaving.abort();
    };
  }, [topics, keys]);
}
