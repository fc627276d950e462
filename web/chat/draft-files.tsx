import { CircleAlert, File as FileIcon, LoaderCircle, X } from "lucide-react";
import type { ReactNode } from "react";
import { IconButton } from "../ui/button.tsx";
import { classes } from "../ui/classes.ts";
import { fileSize, fileUrl, isImage } from "./file-view.tsx";
import type { Attachments, DraftFile } from "./use-attachments.ts";

function Picture({ file: { stored, error } }: { file: DraftFile }): ReactNode {
  if (error) return <CircleAlert className="size-4.5 text-danger" />;
  if (!stored) return <LoaderCircle className="size-4.5 text-muted motion-safe:animate-spin" />;
  if (isImage(stored)) return <img src={fileUrl(stored)} alt="" className="size-8 rounded-md object-cover" />;
  return <FileIcon className="size-4.5 text-accent" />;
}

function Status({ file: { name, stored, error, progress } }: { file: DraftFile }): ReactNode {
  if (error) return <p role="alert">{error} Remove it to send.</p>;
  if (stored) return <p>{fileSize(stored.size)}</p>;
  const percent = Math.round(progress * 100);
  return (
    <div
      role="progressbar"
      aria-label={`Uploading ${name}`}
      aria-valuenow={percent}
      className="my-1.5 h-1 min-w-20 overflow-hidden rounded-full bg-wash"
    >
      <div className="h-full bg-accent motion-safe:transition-[width]" style={{ width: `${percent}%` }} />
    </div>
  );
}

export function DraftFiles({ files, remove }: Pick<Attachments, "files" | "remove">): ReactNode {
  if (files.length === 0) return null;
  // The list scrolls, and what holds the message back must be in view.
  const errorsFirst = files.toSorted((one, other) => Number(!one.error) - Number(!other.error));
  return (
    <ul aria-label="Attached files" className="flex max-h-[22dvh] flex-wrap gap-2 overflow-y-auto px-3 pt-3">
      {errorsFirst.map((file) => (
        <li
          key={file.key}
          className={classes(
            "flex max-w-full items-center gap-2 rounded-lg border p-1.5",
            file.error ? "border-danger/20 bg-danger-soft" : "bg-sunken",
          )}
        >
          <span className="grid size-8 shrink-0 place-items-center">
            <Picture file={file} />
          </span>
          <div className={classes("min-w-0 text-xs", file.error ? "text-danger" : "text-muted")}>
            <p className="max-w-48 truncate text-[0.8125rem] font-medium text-ink">{file.name}</p>
            <Status file={file} />
          </div>
          <IconButton label={`Remove ${file.name}`} icon={X} onClick={() => remove(file)} />
        </li>
      ))}
    </ul>
  );
}
