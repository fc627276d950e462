import type { ReactNode } from "react";
import { classes } from "./classes.ts";
import { CopyButton } from "./copy-button.tsx";
import { ScrollBox } from "./scroll-box.tsx";

interface CodeBlockProps {
  title: string;
  text: string;
  copyLabel?: string;
  /** For one long line, such as a command or a secret, that should be seen whole. */
  wrap?: boolean;
  /** The text with highlighting, when there is some. */
  children?: ReactNode;
}

export function CodeBlock({
  title,
  text,
  copyLabel = "Copy code",
  wrap,
  children,
}: CodeBlockProps): ReactNode {
  return (
    <div className="min-w-0 overflow-hidden rounded-lg border bg-sunken">
      <div className="flex items-center justify-between border-b py-0.5 pr-1 pl-3.5">
        <span className="truncate text-xs font-medium text-muted">{title}</span>
        <CopyButton text={text} label={copyLabel} />
      </div>
      <ScrollBox className="px-3.5 py-3">
        <pre className={classes("text-[0.8125rem]/6", wrap && "whitespace-pre-wrap wrap-anywhere")}>
          {children ?? <code>{text}</code>}
        </pre>
      </ScrollBox>
    </div>
  );
}
