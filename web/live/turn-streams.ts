import type { LiveRequest } from "../../src/api/live.ts";
import type { Progress } from "../../src/api/runners.ts";
import type { Outcome, ReplyPart, TurnEvent } from "../../src/turns/events.ts";
import { applyEvent } from "../../src/turns/reply.ts";

/** The pause before asking for more, so that a fast model costs about thirty renders a second. */
const BATCH_MS = 30;
const KEPT_STREAMS = 8;

export interface LiveReply {
  parts: ReplyPart[];
  /** The latest word on each stage of a cold start. The current one is last. */
  stages: Progress[];
  outcome: Outcome | null;
  /** Nothing more will arrive, and the stored message can take over. */
  finished: boolean;
}

interface Stream {
  reply: LiveReply;
  after: number;
  listeners: Set<() => void>;
}

const NOT_BEGUN: LiveReply = { parts: [], stages: [], outcome: null, finished: false };

/** Folds the events of open turns into replies. A stream outlives its view, so coming back resumes it. */
export class TurnStreams {
  readonly #streams = new Map<string, Stream>();
  readonly #send: (request: LiveRequest) => void;

  constructor(send: (request: LiveRequest) => void) {
    this.#send = send;
  }

  reply(turn: string): LiveReply {
    return this.#streams.get(turn)?.reply ?? NOT_BEGUN;
  }

  watch(turn: string, listener: () => void): () => void {
    const stream: Stream = this.#streams.get(turn) ?? { reply: NOT_BEGUN, after: 0, listeners: new Set() };
    stream.listeners.add(listener);
    this.#streams.set(turn, stream);
    for (const [id, { listeners }] of this.#streams) {
      if (this.#streams.size > KEPT_STREAMS && listeners.size === 0) this.#streams.delete(id);
    }
    this.#ask(turn);
    return () => stream.listeners.delete(listener);
  }

  /** A new socket knows nothing of the last one's watches. */
  resume(): void {
    for (const turn of this.#streams.keys()) this.#ask(turn);
  }

  receive(turn: string, events: TurnEvent[]): void {
    const stream = this.#streams.get(turn);
    if (!stream) return;
    const reply: LiveReply = { ...stream.reply, parts: [...stream.reply.parts] };
    for (const event of events) {
      if (event.type === "end") {
        reply.outcome = event;
        reply.finished = true;
      } else if (event.seq > stream.after) {
        stream.after = event.seq;
        if (event.type === "progress")
          reply.stages = [...reply.stages.filter(({ stage }) => stage !== event.stage), event];
        else applyEvent(reply.parts, event);
      }
    }
    this.#publish(stream, reply);
    window.setTimeout(() => this.#ask(turn), BATCH_MS);
  }

  gone(turn: string): void {
    const stream = this.#streams.get(turn);
    if (stream) this.#publish(stream, { ...stream.reply, finished: true });
  }

  #publish(stream: Stream, reply: LiveReply): void {
    stream.reply = reply;
    for (const listener of stream.listeners) listener();
  }

  #ask(turn: string): void {
    const stream = this.#streams.get(turn);
    if (stream?.listeners.size && !stream.reply.finished)
      this.#send({ type: "watch", turn, after: stream.after });
  }
}
