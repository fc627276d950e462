import type { Approval } from "../../src/api/approvals.ts";
import type { ApiClient } from "../../src/api/client.ts";
import { messageOf, RockpoolError } from "../../src/errors.ts";
import type { ApprovalEvent } from "../../src/turns/events.ts";
import { approvalText, chosenAnswer, howToAnswer } from "./approval-text.ts";
import { note } from "./output.ts";

/** Gives the line that a person typed, or null if nobody can answer here. */
export type AskPerson = (prompt: string, signal: AbortSignal) => Promise<string | null>;

function promptFor({ kind, always, options, free_text }: Approval): string {
  if (kind === "tool") return `Allow it? yes, no [reason]${always.length > 0 ? ", always" : ""}: `;
  if (options.length === 0) return "Your answer, or /deny: ";
  return `A number${free_text ? ", your own answer" : ""} or /deny: `;
}

/** False if the line is no answer. */
async function sendAnswer(client: ApiClient, approval: Approval, line: string): Promise<boolean> {
  const params = { id: approval.id };
  const denial = (approval.kind === "tool" ? /^no?(?:[\s,]+(.*))?$/i : /^\/deny(?:\s+(.*))?$/).exec(line);
  const always = /^a(lways)?$/i.test(line) && approval.always.length > 0;
  if (denial) {
    await client.call("POST /api/approvals/{id}/deny", { params, body: { reason: denial[1] || undefined } });
  } else if (approval.kind === "question" && line) {
    const body = { answer: chosenAnswer(approval, line) };
    await client.call("POST /api/approvals/{id}/answer", { params, body });
  } else if (always || /^y(es)?$/i.test(line)) {
    const body = { always, arguments_hash: approval.arguments_hash };
    await client.call("POST /api/approvals/{id}/approve", { params, body });
  } else {
    return false;
  }
  return true;
}

/** Puts a turn's approvals to the person, one at a time, and withdraws each when it is settled elsewhere. */
export class ApprovalPrompts {
  readonly #client: ApiClient;
  readonly #ask: AskPerson;
  readonly #open = new Map<string, AbortController>();
  #queue = Promise.resolve();

  constructor(client: ApiClient, ask: AskPerson) {
    this.#client = client;
    this.#ask = ask;
  }

  take({ id, status }: ApprovalEvent): void {
    if (status !== "pending") {
      this.#open.get(id)?.abort();
    } else if (!this.#open.has(id)) {
      const settled = new AbortController();
      this.#open.set(id, settled);
      this.#queue = this.#queue
        .then(() => this.#put(id, settled.signal))
        .catch((error: unknown) =>
          note(`${messageOf(error)}\nSee it with \`rockpool approvals show ${id}\`.`),
        );
    }
  }

  withdrawAll(): Promise<void> {
    for (const settled of this.#open.values()) settled.abort();
    return this.#queue;
  }

  /** An approval can outlive its turn. */
  async pointToPending(turn: string): Promise<void> {
    if (this.#open.size === 0) return;
    const query = { turn, status: "pending" } as const;
    for (const approval of (await this.#client.call("GET /api/approvals", { query })).approvals)
      note(`${approval.agent} still waits for you. ${howToAnswer(approval)}`);
  }

  async #put(id: string, settled: AbortSignal): Promise<void> {
    if (settled.aborted) return;
    const { approval } = await this.#client.call("GET /api/approvals/{id}", { params: { id } });
    if (settled.aborted || approval.status !== "pending") return;
    note(approvalText(approval));
    while (!settled.aborted) {
      const line = await this.#ask(promptFor(approval), settled);
      if (line === null) return settled.aborted ? undefined : note(howToAnswer(approval));
      try {
        if (await sendAnswer(this.#client, approval, line.trim())) return;
      } catch (error) {
        note(messageOf(error));
        // Someone else was first. After any other failure it can still be answered.
        if (error instanceof RockpoolError && error.code === "conflict") return;
      }
    }
  }
}
