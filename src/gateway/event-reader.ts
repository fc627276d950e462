import { createParser } from "eventsource-parser";
import { STREAM_DONE } from "../openai/completion.ts";
import { type JsonObject, parseObject } from "./json.ts";

/** A longer event is passed on in pieces, unread. */
export const MAX_EVENT_UNITS = 4 * 1024 * 1024;

const BLANK_LINE = /(?:\r\n|\r(?!\n)|\n)(?:\r\n|\r|\n)/g;
const LINE_END = /(?:\r\n|\r|\n)$/;

/** A stretch of a stream, with its exact text. */
export type Block =
  | { kind: "event"; raw: string; event: JsonObject }
  /** `other` is a comment, or data that is not a JSON object. */
  | { kind: "done" | "other" | "oversize"; raw: string };

/** Divides a stream of server-sent events at its blank lines, so that a cut never leaves a runner half an event. */
export class EventReader {
  #parts: string[] = [];
  #units = 0;
  /** A line end that the next piece may turn into a blank line. */
  #lineEnd = "";
  #message: { event?: string; data: string } | undefined;
  readonly #parser = createParser({
    onEvent: (message) => {
      this.#message = message;
    },
  });

  push(piece: string): Block[] {
    const text = this.#lineEnd + piece;
    const blocks: Block[] = [];
    let start = 0;
    for (const { index, 0: blank } of text.matchAll(BLANK_LINE)) {
      this.#hold(text.slice(start, index));
      blocks.push(this.#take(blank));
      start = index + blank.length;
    }
    const rest = text.slice(start);
    this.#lineEnd = LINE_END.exec(rest.slice(-2))?.[0] ?? "";
    this.#hold(rest.slice(0, rest.length - this.#lineEnd.length));
    if (this.#units > MAX_EVENT_UNITS) blocks.push({ kind: "oversize", raw: this.#parts.splice(0).join("") });
    return blocks;
  }

  /** A last event that lacks only its blank line counts. One that was cut short does not. */
  end(): Block[] {
    const last = this.#take("\n\n");
    return last.kind === "event" || last.kind === "done" ? [last] : [];
  }

  #hold(text: string): void {
    this.#parts.push(text);
    this.#units += text.length;
  }

  #take(blank: string): Block {
    const lines = this.#parts.splice(0).join("");
    const raw = lines + blank;
    const isOversize = this.#units > MAX_EVENT_UNITS;
    this.#units = 0;
    if (isOversize) return { kind: "oversize", raw };

    this.#parser.feed(`${lines}\n\n`);
    const { event: name, data = "" } = this.#message ?? {};
    this.#message = undefined;
    if (data.trim() === STREAM_DONE) return { kind: "done", raw };
    const event = data === "" ? undefined : parseObject(data);
    if (name === "error" && !event?.error)
      return { kind: "event", raw, event: { error: event ?? (data || {}) } };
    return event ? { kind: "event", raw, event } : { kind: "other", raw };
  }
}
