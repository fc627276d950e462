import { Paperclip, Upload } from "lucide-react";
import { type ReactNode, useEffect, useEffectEvent, useRef, useState } from "react";
import { IconButton } from "../ui/button.tsx";

interface AttachProps {
  onFiles: (files: File[]) => void;
}

export function AttachButton({ onFiles }: AttachProps): ReactNode {
  const picker = useRef<HTMLInputElement>(null);
  return (
    <>
      <IconButton label="Attach files" icon={Paperclip} onClick={() => picker.current?.click()} />
      <input
        ref={picker}
        type="file"
        multiple
        hidden
        onChange={({ target }) => {
          onFiles([...(target.files ?? [])]);
          // Otherwise, choosing the same file again would be no change.
          target.value = "";
        }}
      />
    </>
  );
}

/** Takes files dropped anywhere in the window, since a browser answers a near miss by leaving the page. */
export function DropZone({ onFiles }: AttachProps): ReactNode {
  // Each element that a drag crosses reports its own enter and leave.
  const [depth, setDepth] = useState<number>(0);

  const onDrag = useEffectEvent((event: DragEvent): void => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    if (event.type === "dragenter") setDepth((entered) => entered + 1);
    if (event.type === "dragleave") setDepth((entered) => Math.max(0, entered - 1));
    if (event.type !== "drop") return;
    setDepth(0);
    onFiles([...event.dataTransfer.files]);
  });

  useEffect(() => {
    const leaving = new AbortController();
    for (const type of ["dragenter", "dragover", "dragleave", "drop"] as const)
      window.addEventListener(type, (event) => onDrag(event), { signal: leaving.signal });
    return () => leaving.abort();
  }, []);

  if (depth === 0) return null;
  return (
    <div className="pointer-events-none absolute inset-2 z-10 m-0 flex flex-col items-center justify-center gap-2 rounded-xl border-2 border-dashed border-accent bg-surface/90">
      <Upload className="size-6 text-accent" />
      <p className="font-semibold">Drop to attach</p>
      <p className="text-muted">The files land in the agent's workspace.</p>
    </div>
  );
}
