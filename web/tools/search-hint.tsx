import { type ReactNode, useState } from "react";
import { Notice } from "../ui/notice.tsx";
import { VariableDialog } from "../variables/variable-dialog.tsx";

const WAYS = { BRAVE_SEARCH_KEY: "Set a Brave key", SEARXNG_URL: "Set a SearXNG address" };

/** Renders nothing once web search is set up. */
export function SearchHint({ hasVariable }: { hasVariable: (name: string) => boolean }): ReactNode {
  const [setting, setSetting] = useState<string>();
  return (
    <>
      {!Object.keys(WAYS).some(hasVariable) && (
        <Notice
          tone="neutral"
          title="Web search is not set up"
          action={
            <div className="flex flex-wrap gap-x-4 gap-y-1">
              {Object.entries(WAYS).map(([name, label]) => (
                <button key={name} type="button" className="link" onClick={() => setSetting(name)}>
                  {label}
                </button>
              ))}
            </div>
          }
        >
          It needs a Brave Search key, or the address of a SearXNG server, with <code>SEARXNG_KEY</code> if it
          wants a token. Rockpool makes the call, so the key never enters the runner.
        </Notice>
      )}
      {setting && (
        <VariableDialog entry={{ name: setting, scope: {} }} onClose={() => setSetting(undefined)} />
      )}
    </>
  );
}
