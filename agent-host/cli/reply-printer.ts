import { truncate } from "../../src/text/characters.ts";
import type { ReplyPart, TurnEvent } from "../../src/turns/events.ts";
import { applyEvent, type ToolCallPart } from "../../src/turns/reply.ts";
import { forTerminal, note, showStatus } from "./output.ts";

function oneLine(text: string, maxUnits: number): string {
  return truncate(text.replace(/\s+/g, " "), maxUnits);
}

/** The reply goes to stdout, and what the agent is doing to stderr. */
export class ReplyPrinter {
  readonly #parts: ReplyPart[] = [];
  #isMidLine = false;

  print(event: TurnEvent): void {
    applyEvent(this.#parts, event);
    if (event.type === "text") {
      process.stdout.write(process.stdout.isTTY ? forTerminal(event.text) : event.text);
      this.#isMidLine = !event.text.endsWith("\n");
    } else if (event.type === "progress" && process.stderr.isTTY) {
      showStatus(event.progress < 100 ? `${event.message}…` : "");
    } else if (event.type === "tool_decision" && event.decision === "blocked") {
      this.aside(
        `[${`${event.name} ${oneLine(event.target, 80)}`.trim()}] blocked: ${event.reason ?? "by policy"}`,
      );
    } else if (event.type === "approval" && event.status !== "pending") {
      this.aside(`[${event.tool}] ${event.status}${event.answer ? `: ${oneLine(event.answer, 120)}` : ""}`);
    } else if (event.type === "tool_result") {
      const call = this.#call(event.id);
      if (call?.blocked) return;
      const what = call ? `${call.name} ${truncate(call.arguments, 80)}` : "tool";
      this.aside(`[${what}] ${event.is_error ? "failed: " : ""}${oneLine(event.output, 120)}`);
    }
  }

  /** Makes way for other output on a terminal. A pipe gets the reply unbroken. */
  makeWay(): void {
    if (process.stdout.isTTY) this.endLine();
  }

  aside(text: string): void {
    this.makeWay();
    note(text);
  }

  endLine(): void {
    if (this.#isMidLine) process.stdout.write("\n");
    this.#isMidLine = false;
  }

  #call(id: string): ToolCallPart | undefined {
    return this.#parts.findLast((part): part is ToolCallPart => part.type === "tool_call" && part.id === id);
  }
}
