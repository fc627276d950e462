import { splitText, truncate } from "../../src/text/characters.ts";
import type { RunEvent } from "../../src/turns/events.ts";

/** JSON can write a unit as six characters, and the largest event must still fit a frame. */
const EVENT_UNITS = 32 * 1024;
const UNFINISHED_CHARACTER = /[\ud800-\udbff]$/;

export type Streamed = Extract<RunEvent, { type: "text" | "reasoning" | "tool_call" }>;

export function isStreamed(event: RunEvent | undefined): event is Streamed {
  return event?.type === "text" || event?.type === "reasoning" || event?.type === "tool_call";
}

export function textOf(event: Streamed): string {
  return event.type === "tool_call" ? event.arguments : event.text;
}

export function withText(event: Streamed, text: string): Streamed {
  return event.type === "tool_call" ? { ...event, arguments: text } : { ...event, text };
}

function continues(last: Streamed, next: Streamed): boolean {
  return last.type === "tool_call" && next.type === "tool_call"
    ? last.id === next.id
    : last.type === next.type;
}

function bounded(event: RunEvent): RunEvent[] {
  if (event.type === "tool_result") {
    const { output, diff } = event;
    return [
      { ...event, output: truncate(output, EVENT_UNITS), ...(diff && { diff: truncate(diff, EVENT_UNITS) }) },
    ];
  }
  if (!isStreamed(event)) return [event];
  if (event.type !== "tool_call" && event.text === "") return [];
  return splitText(textOf(event), EVENT_UNITS).map((piece) => withText(event, piece));
}

/** Gathers a tick's events into few, each small enough for a frame, and none ending inside a character. */
export class EventBuffer {
  #events: RunEvent[] = [];

  add(event: RunEvent): void {
    const last = this.#events.at(-1);
    if (isStreamed(last) && isStreamed(event) && continues(last, event)) {
      this.#events[this.#events.length - 1] = withText(last, textOf(last) + textOf(event));
    } else {
      this.#events.push(event);
    }
  }

  take({ isLast }: { isLast: boolean }): RunEvent[] {
    const events = this.#events;
    this.#events = [];
    const last = events.at(-1);
    if (!isLast && isStreamed(last) && UNFINISHED_CHARACTER.test(textOf(last).slice(-1))) {
      events[events.length - 1] = withText(last, textOf(last).slice(0, -1));
      this.#events = [withText(last, textOf(last).slice(-1))];
    }
    return events.flatMap(bounded);
  }
}
