import { Download, File as FileIcon } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Attachment } from "../../src/turns/events.ts";
import { VisibleText } from "../approvals/visible-text.tsx";
import { megabytes } from "../ui/format.ts";

export function fileSize(bytes: number): string {
  if (bytes < 1024) return `${bytes} B`;
  return bytes < 2 ** 20 ? `${Math.round(bytes / 1024)} kB` : megabytes(bytes / 2 ** 20);
}

export function fileUrl({ id }: Attachment): string {
  return `/api/attachments/${encodeURIComponent(id)}`;
}

export function isImage({ media_type }: Attachment): boolean {
  return media_type.startsWith("image/");
}

/** A stored file. Its address is made from its id, so no text of a model's decides what is loaded. */
export function FileView({ file }: { file: Attachment }): ReactNode {
  const [isBroken, setBroken] = useState<boolean>(false);
  if (isImage(file) && !isBroken) {
    return (
      <a href={fileUrl(file)} target="_blank" rel="noopener" className="block w-fit max-w-full rounded-lg">
        <img
          src={fileUrl(file)}
          alt={file.name}
          loading="lazy"
          onError={() => setBroken(true)}
          className="max-h-72 min-h-8 min-w-8 rounded-lg border bg-sunken object-contain"
        />
      </a>
    );
  }
  return (
    <a
      href={fileUrl(file)}
      download={file.name}
      className="card flex w-fit max-w-full items-center gap-2.5 rounded-lg py-2 pr-3 pl-2 hover:bg-sunken"
    >
      <span className="grid size-9 shrink-0 place-items-center rounded-md bg-accent-soft text-accent">
        <FileIcon className="size-4.5" />
      </span>
      <span className="min-w-0">
        <span className="block text-[0.8125rem] font-medium wrap-anywhere">
          <VisibleText text={file.name} />
        </span>
        <span className="block text-xs text-muted">
          {fileSize(file.size)}
          {isBroken && " · could not be shown"}
        </span>
      </span>
      <Download className="ml-2 size-4 shrink-0 text-muted" />
    </a>
  );
}
