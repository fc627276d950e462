import { useEffect, useState } from "react";
import { readStored, writeStored } from "../ui/storage.ts";

export interface Draft {
  text: string;
  /** The version of the agent's copy that was on show when the edit began. */
  seen: string | undefined;
}

/** Given the draft as it is by then. Undefined stands for none. */
export type DraftChange = (draft: Draft | undefined) => Draft | undefined;

/** Unsaved edits by path. They are apart from what is fetched, and survive a visit to another page. */
export function useDrafts(
  agentId: string,
): [Map<string, Draft>, (path: string, change: DraftChange) => void] {
  const name = `files.${agentId}`;
  const [drafts, setDrafts] = useState<Map<string, Draft>>(
    () => new Map(JSON.parse(readStored("sessionStorage", name) ?? "[]") as [string, Draft][]),
  );
  useEffect(() => {
    writeStored("sessionStorage", name, drafts.size > 0 ? JSON.stringify([...drafts]) : "");
  }, [name, drafts]);

  function changeDraft(path: string, change: DraftChange): void {
    setDrafts((before) => {
      const after = new Map(before);
      const draft = change(before.get(path));
      if (draft) after.set(path, draft);
      else after.delete(path);
      return after;
    });
  }

  return [drafts, changeDraft];
}
