import type { ReactNode } from "react";
import { Button } from "../ui/button.tsx";
import { AnswerField } from "./answer-field.tsx";
import type { AnswersProps } from "./use-answer.ts";

const ANSWER_CHARACTERS = 10_000;

export function QuestionAnswers({ approval, send, sending }: AnswersProps): ReactNode {
  const options = [...new Set(approval.options)];
  const chosen = sending?.verb === "answer" ? sending.text : undefined;
  const decline = (
    <Button variant="ghost" busy={sending?.verb === "deny"} onClick={() => send({ verb: "deny" })}>
      Decline
    </Button>
  );
  return (
    <>
      {options.length > 0 && (
        <div className="flex flex-wrap gap-2">
          {options.map((text) => (
            <Button
              key={text}
              busy={chosen === text}
              onClick={() => send({ verb: "answer", text })}
              className="h-auto! min-h-9 max-w-full py-1.5 text-left whitespace-normal! wrap-anywhere"
            >
              {text}
            </Button>
          ))}
          {!approval.free_text && decline}
        </div>
      )}
      {(approval.free_text || options.length === 0) && (
        <AnswerField
          label={options.length > 0 ? "Or in your own words" : "Your answer"}
          maxLength={ANSWER_CHARACTERS}
          required
          onSubmit={(text) => send({ verb: "answer", text })}
        >
          <Button type="submit" variant="primary" busy={chosen !== undefined && !options.includes(chosen)}>
            Answer
          </Button>
          {decline}
        </AnswerField>
      )}
    </>
  );
}
