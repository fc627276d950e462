import type { EgressRefusal } from "../../src/api/audit.ts";
import { newId } from "../../src/ids.ts";
import type { FrameOf } from "../../src/protocol/frames.ts";
import { toSeconds } from "../../src/time.ts";

const WINDOW_MS = 10_000;
const DESTINATIONS_PER_WINDOW = 20;
const HELD_EVENTS = 1_000;
const OTHERS = "other destinations";

interface Noted {
  agent: string;
  turn: string | null;
  at: number;
  detail: EgressRefusal;
}

/** Takes refusals to the audit trail. The first of a kind goes at once, and a flood is counted instead of sent. */
export class RefusalReports {
  readonly #send: (frame: FrameOf<"egress.refused">) => boolean;
  /** For each agent that was refused lately, the repeats of each destination. */
  readonly #windows = new Map<string, Map<string, Noted>>();
  readonly #held: Noted[] = [];

  /** `send` gives false while the link is down. */
  constructor(send: (frame: FrameOf<"egress.refused">) => boolean) {
    this.#send = send;
  }

  note(agent: string, turn: string | null, refusal: Omit<EgressRefusal, "count">): void {
    const window = this.#windows.get(agent) ?? this.#openWindow(agent);
    const isOverflow = !window.has(refusal.destination) && window.size >= DESTINATIONS_PER_WINDOW;
    const destination = isOverflow ? OTHERS : refusal.destination;
    const known = window.get(destination);
    if (known) {
      known.detail.count++;
      return;
    }
    const noted = { agent, turn, at: Date.now() };
    window.set(destination, { ...noted, detail: { ...refusal, destination, count: isOverflow ? 1 : 0 } });
    if (!isOverflow) this.#report({ ...noted, detail: { ...refusal, count: 1 } });
  }

  /** Sends what was held while the link was down. */
  flush(): void {
    for (const noted of this.#held.splice(0)) this.#report(noted);
  }

  #openWindow(agent: string): Map<string, Noted> {
    const window = new Map<string, Noted>();
    this.#windows.set(agent, window);
    setTimeout(() => {
      this.#windows.delete(agent);
      for (const noted of window.values())
        if (noted.detail.count > 0) this.#report({ ...noted, at: Date.now() });
    }, WINDOW_MS).unref();
    return window;
  }

  #report(noted: Noted): void {
    const { at, ...event } = noted;
    const age_seconds = Math.min(2 ** 28, Math.max(0, toSeconds(Date.now() - at)));
    const isSent = this.#send({ type: "egress.refused", id: newId("aud"), age_seconds, ...event });
    if (!isSent && this.#held.length < HELD_EVENTS) this.#held.push(noted);
  }
}
