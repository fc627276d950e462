import { useEffect, useState } from "react";
import { messageOf } from "../../src/errors.ts";
import { randomText } from "../../src/ids.ts";
import { LIMITS } from "../../src/limits.ts";
import type { Attachment } from "../../src/turns/events.ts";
import { api } from "../api/client.ts";
import { readStored, writeStored } from "../ui/storage.ts";
import { fileSize } from "./file-view.tsx";
import { upload } from "./upload.ts";

/** A file in the composer. With neither `stored` nor `error`, it is on its way. */
export interface DraftFile {
  key: string;
  name: string;
  /** From 0 to 1. */
  progress: number;
  stored?: Attachment;
  error?: string;
  uploading?: AbortController;
}

export interface Attachments {
  files: DraftFile[];
  add: (files: File[]) => void;
  remove: (file: DraftFile) => void;
  /** Takes files that were sent out of the composer, and leaves them stored. */
  release: (ids: string[]) => void;
}

function restore(draftName: string): DraftFile[] {
  try {
    const kept: Attachment[] = JSON.parse(readStored("sessionStorage", draftName) ?? "[]");
    return kept.map((stored) => ({ key: stored.id, name: stored.name, progress: 1, stored }));
  } catch {
    return [];
  }
}

function refusalOf({ size }: File, accepted: number): string | undefined {
  if (size > LIMITS.attachmentBytes) return `A file holds at most ${fileSize(LIMITS.attachmentBytes)}.`;
  if (accepted >= LIMITS.attachmentsPerTurn)
    return `A message takes at most ${LIMITS.attachmentsPerTurn} files.`;
  return undefined;
}

/** Uploads files as they are added. Those that arrived are part of the draft, and survive a reload with it. */
export function useAttachments(draftName: string): Attachments {
  const [files, setFiles] = useState<DraftFile[]>(() => restore(draftName));
  const kept = JSON.stringify(files.flatMap(({ stored }) => stored ?? []));
  useEffect(() => writeStored("sessionStorage", draftName, kept === "[]" ? "" : kept), [draftName, kept]);

  function start(file: File, error: string | undefined): DraftFile {
    const draft: DraftFile = { key: randomText(12), name: file.name, progress: 0, error };
    if (error) return draft;
    const change = (changes: Partial<DraftFile>): void =>
      setFiles((all) => all.map((other) => (other.key === draft.key ? { ...other, ...changes } : other)));
    const uploading = new AbortController();
    upload(file, uploading.signal, (progress) => change({ progress })).then(
      (stored) => change({ stored }),
      (failure: unknown) => change({ error: messageOf(failure) }),
    );
    return { ...draft, uploading };
  }

  return {
    files,
    add(chosen: File[]): void {
      let accepted = files.filter(({ error }) => !error).length;
      const added = chosen.map((file) => {
        const error = refusalOf(file, accepted);
        if (!error) accepted++;
        return start(file, error);
      });
      setFiles((all) => [...all, ...added]);
    },
    remove({ key, stored, uploading }: DraftFile): void {
      uploading?.abort();
      setFiles((all) => all.filter((file) => file.key !== key));
      // One that this fails to delete expires by itself.
      if (stored)
        api.call("DELETE /api/attachments/{id}", { params: { id: stored.id } }).catch(() => undefined);
    },
    release(ids: string[]): void {
      // The composer may have gone by now, and then no effect would run.
      writeStored("sessionStorage", draftName, "");
      setFiles((all) => all.filter(({ stored }) => !stored || !ids.includes(stored.id)));
    },
  };
}
