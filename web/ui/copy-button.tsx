import { Check, Copy, X } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { IconButton } from "./button.tsx";

const RESULTS = {
  none: { icon: Copy, text: "" },
  copied: { icon: Check, text: "Copied" },
  failed: { icon: X, text: "The browser refused to copy. Select the text instead." },
} as const;
const SHOWN_MS = 2_000;

export function CopyButton({ text, label }: { text: string; label: string }): ReactNode {
  const [result, setResult] = useState<keyof typeof RESULTS>("none");

  useEffect(() => {
    if (result === "none") return;
    const timer = window.setTimeout(() => setResult("none"), SHOWN_MS);
    return () => window.clearTimeout(timer);
  }, [result]);

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      setResult("copied");
    } catch {
      setResult("failed");
    }
  }

  return (
    <span className="relative inline-flex">
      <IconButton label={label} icon={RESULTS[result].icon} onClick={copy} className="-outline-offset-2!" />
      <span aria-live="polite" className="sr-only">
        {RESULTS[result].text}
      </span>
    </span>
  );
}
