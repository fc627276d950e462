import { validate } from "../../src/api/validate.ts";
import { newId } from "../../src/ids.ts";
import type { FrameOf, HostFrame } from "../../src/protocol/frames.ts";
import { ApprovalRequest } from "../../src/protocol/setup.ts";
import type { ApprovalEvent } from "../../src/turns/events.ts";
import { cancellation } from "../../src/turns/outcomes.ts";
import type { TurnRun } from "./turn-run.ts";

/** A turn's approvals, as its host sees them. The Tenant holds them, so either side can lose the link and lose nothing. */
export class TurnApprovals {
  readonly #run: TurnRun;
  readonly #send: (frame: HostFrame) => void;
  readonly #waiting = new Map<
    string,
    { frame: FrameOf<"turn.ask">; settle(approval: ApprovalEvent): void }
  >();
  readonly #told = new Map<string, ApprovalEvent["status"]>();

  constructor(run: TurnRun, send: (frame: HostFrame) => void) {
    this.#run = run;
    this.#send = send;
  }

  /** Resolves when it is settled, and rejects if the turn ends first. */
  ask(request: ApprovalRequest): Promise<ApprovalEvent> {
    const { signal, start, mask } = this.#run;
    // Checked again, since masking can lengthen it, and a malformed frame would drop the link.
    const masked = validate(ApprovalRequest, {
      ...request,
      arguments: mask.text(request.arguments),
      reasons: request.reasons.map((reason) => mask.text(reason)),
      always: request.always.every((rule) => mask.text(rule) === rule) ? request.always : [],
    });
    const frame = { ...masked, type: "turn.ask", turn: start.turn, id: newId("apr") } as const;
    return new Promise((settle, reject) => {
      const ended = (): void => reject(cancellation("it ended before the approval was answered"));
      if (signal.aborted) return ended();
      signal.addEventListener("abort", ended);
      this.#waiting.set(frame.id, { frame, settle });
      this.#send(frame);
    });
  }

  askAgain(): void {
    for (const { frame } of this.#waiting.values()) this.#send(frame);
  }

  receive(approval: ApprovalEvent): void {
    if (this.#told.get(approval.id) === approval.status) return;
    this.#told.set(approval.id, approval.status);
    this.#run.emit(approval);
    if (approval.status === "pending") return;
    this.#waiting.get(approval.id)?.settle(approval);
    this.#waiting.delete(approval.id);
  }
}
