import { Check } from "lucide-react";
import { Fragment, type MouseEvent, type ReactNode, useId, useState } from "react";
import { Button } from "../ui/button.tsx";
import { AnswerField } from "./answer-field.tsx";
import type { AnswersProps } from "./use-answer.ts";
import { VisibleText } from "./visible-text.tsx";

const REASON_CHARACTERS = 2_000;

export function ToolAnswers({ approval, send, sending }: AnswersProps): ReactNode {
  const [explaining, setExplaining] = useState<boolean>(false);
  const rulesId = useId();
  const canAlways = approval.always.length > 0;

  function allow(verb: "approve" | "always", { detail: clicks }: MouseEvent): void {
    // A double click's second half may land on the next approval, which nobody has read.
    if (clicks < 2) send({ verb });
  }

  if (explaining) {
    return (
      <AnswerField
        label="Tell the agent why"
        maxLength={REASON_CHARACTERS}
        autoFocus
        onSubmit={(reason) => send({ verb: "deny", reason: reason || undefined })}
      >
        <Button type="submit" variant="danger" busy={sending !== undefined}>
          Deny
        </Button>
        <Button variant="ghost" onClick={() => setExplaining(false)}>
          Back
        </Button>
      </AnswerField>
    );
  }
  return (
    <>
      <div className="flex flex-wrap gap-2">
        <Button
          variant="primary"
          icon={Check}
          busy={sending?.verb === "approve"}
          onClick={(event) => allow("approve", event)}
        >
          Approve
        </Button>
        {canAlways && (
          <Button
            aria-describedby={rulesId}
            busy={sending?.verb === "always"}
            onClick={(event) => allow("always", event)}
          >
            Always allow
          </Button>
        )}
        <Button busy={sending?.verb === "deny"} onClick={() => send({ verb: "deny" })}>
          Deny
        </Button>
        <Button onClick={() => setExplaining(true)}>Deny with a reason</Button>
      </div>
      {canAlways && (
        <p id={rulesId} className="text-xs/5 text-muted wrap-anywhere">
          Always allow stops this agent asking about{" "}
          {approval.always.map((rule, index) => (
            <Fragment key={rule}>
              {index > 0 && ", "}
              <code className="rounded-sm bg-wash px-1 py-px text-ink">
                <VisibleText text={rule} />
              </code>
            </Fragment>
          ))}
          .
        </p>
      )}
    </>
  );
}
