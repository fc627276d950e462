import type { ReactNode } from "react";
import type { HomeFile } from "../../src/api/agent-files.ts";
import { Button } from "../ui/button.tsx";
import { Notice } from "../ui/notice.tsx";
import { ScrollBox } from "../ui/scroll-box.tsx";

interface AgentsCopyProps {
  home: HomeFile;
  /** The agent's copy is not the one that was on show when the edit began. */
  isNewer: boolean;
  hasDraft: boolean;
  onAdopt: (text: string) => void;
}

/** What the agent has made of a seed file. */
export function AgentsCopy({
  home: { status, current },
  isNewer,
  hasDraft,
  onAdopt,
}: AgentsCopyProps): ReactNode {
  if (status === "deleted")
    return (
      <Notice tone="warning" title="The agent deleted this file">
        Saving does not bring it back. Overwriting does.
      </Notice>
    );
  return (
    <Notice
      tone="warning"
      title={isNewer ? "The agent changed this file after you began to edit" : "The agent changed this file"}
    >
      <p>
        Saving leaves its copy alone. Only overwriting replaces it.
        {current === null && " Its copy is too large to show, or is not text."}
      </p>
      {current !== null && (
        <>
          <ScrollBox
            role="region"
            aria-label="The agent's text"
            className="my-2 max-h-56 rounded-md bg-raised/70 p-2.5"
          >
            <pre className="text-xs/5 whitespace-pre-wrap">{current}</pre>
          </ScrollBox>
          <Button size="small" onClick={() => onAdopt(current)}>
            {hasDraft ? "Replace my edit with this" : "Edit the agent's text"}
          </Button>
        </>
      )}
    </Notice>
  );
}
