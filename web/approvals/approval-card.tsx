import { MessageCircleQuestionMark, ShieldQuestionMark } from "lucide-react";
import { type ReactNode, useRef } from "react";
import type { Approval } from "../../src/api/approvals.ts";
import { classes } from "../ui/classes.ts";
import { ErrorNotice } from "../ui/notice.tsx";
import { ArgumentList } from "./argument-list.tsx";
import { Countdown } from "./countdown.tsx";
import { Outcome, StatusBadge } from "./outcome.tsx";
import { QuestionAnswers } from "./question-answers.tsx";
import { ToolAnswers } from "./tool-answers.tsx";
import type { Answer, Answering } from "./use-answer.ts";
import { VisibleText } from "./visible-text.tsx";

/** What is asked, and why. */
export function Request({ approval }: { approval: Approval }): ReactNode {
  if (approval.kind === "question") {
    return (
      <p dir="auto" className="text-[0.9375rem]/6 whitespace-pre-wrap wrap-anywhere">
        {approval.question}
      </p>
    );
  }
  return (
    <>
      <ArgumentList tool={approval.tool} json={approval.arguments} />
      {approval.reasons.length > 0 && (
        <p className="text-xs/5 text-muted wrap-anywhere">
          <span className="font-medium">Why it asks: </span>
          <VisibleText text={approval.reasons.join(" ")} />
        </p>
      )}
    </>
  );
}

interface ApprovalCardProps {
  approval: Approval;
  answering: Answering;
  /** Shown under the title: when and where it was asked. */
  origin?: ReactNode;
}

export function ApprovalCard({ approval, answering, origin }: ApprovalCardProps): ReactNode {
  const card = useRef<HTMLElement>(null);
  const isPending = approval.status === "pending";
  const isQuestion = approval.kind === "question";
  const Icon = isQuestion ? MessageCircleQuestionMark : ShieldQuestionMark;
  const Answers = isQuestion ? QuestionAnswers : ToolAnswers;

  function send(answer: Answer): void {
    // The pressed button is about to go, and a keyboard would lose its place.
    card.current?.focus({ preventScroll: true });
    answering.send(approval, answer);
  }

  return (
    <article
      ref={card}
      tabIndex={-1}
      aria-label={isQuestion ? `Question from ${approval.agent}` : `Approval of ${approval.tool}`}
      className={classes("card overflow-clip outline-none", isPending && "border-warning/35 shadow-float")}
    >
      <div
        className={classes(
          "flex gap-2.5 border-b px-3.5 py-2.5",
          isPending && "sticky top-0 z-1 bg-warning-soft",
        )}
      >
        <Icon className={classes("mt-0.5 size-4.5 shrink-0", isPending ? "text-warning" : "text-muted")} />
        <div className="min-w-0 flex-1 leading-5.5 wrap-anywhere">
          <p>
            <span className="font-semibold">{approval.agent}</span> {isPending ? "asks" : "asked"}{" "}
            {isQuestion ? "a question" : "to use "}
            {!isQuestion && (
              <code className="text-[0.8125rem] font-semibold">
                <VisibleText text={approval.tool} />
              </code>
            )}
          </p>
          {origin}
        </div>
        {isPending ? <Countdown approval={approval} /> : <StatusBadge status={approval.status} />}
      </div>
      <div className="relative flex flex-col gap-3 p-3.5">
        <Request approval={approval} />
        {isPending && <ErrorNotice error={answering.error} />}
        {isPending && <Answers approval={approval} sending={answering.sending} send={send} />}
        <div aria-live="polite" className="empty:absolute">
          {!isPending && <Outcome {...approval} cameLate={answering.cameLate} />}
        </div>
      </div>
    </article>
  );
}
