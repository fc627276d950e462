import type { TurnSetup } from "../../src/protocol/setup.ts";
import { truncate } from "../../src/text/characters.ts";
import { SecretMask } from "../../src/text/mask.ts";
import type { RunEvent } from "../../src/turns/events.ts";
import { isStreamed, type Streamed, textOf, withText } from "./event-buffer.ts";

export function secretsIn({ secrets, mcp_servers }: TurnSetup): string[] {
  return [...Object.values(secrets), ...mcp_servers.flatMap(({ token }) => token ?? [])];
}

/** Takes a turn's secrets out of its events, wherever a stream divides them. */
export class EventMask {
  readonly #secrets = new Set<string>();
  /** By stream: its end, which may be the start of a secret. */
  readonly #held = new Map<string, Streamed>();
  #mask = new SecretMask([]);

  /** One that is withdrawn during the turn stays masked. */
  learn(setup: TurnSetup): void {
    for (const secret of secretsIn(setup)) this.#secrets.add(secret);
    this.#mask = new SecretMask([...this.#secrets]);
  }

  text(text: string): string {
    return this.#mask.whole(text);
  }

  pass(event: RunEvent): RunEvent[] {
    if (this.#mask.isEmpty) return [event];
    if (!isStreamed(event)) return [...this.release(), this.#whole(event)];
    const stream = event.type === "tool_call" ? `call:${event.id}` : event.type;
    // Calls' arguments may be interleaved, but text must keep its place.
    const ended = this.release((other) => other !== stream && !other.startsWith("call:"));
    const before = this.#held.get(stream);
    const { shown, held } = this.#mask.divide((before ? textOf(before) : "") + textOf(event));
    if (held) this.#held.set(stream, withText(event, held));
    else this.#held.delete(stream);
    return [...ended, withText(event, shown)];
  }

  release(matches = (_stream: string): boolean => true): RunEvent[] {
    return [...this.#held].flatMap(([stream, event]) =>
      matches(stream) && this.#held.delete(stream) ? withText(event, this.text(textOf(event))) : [],
    );
  }

  #whole(event: RunEvent): RunEvent {
    if (event.type === "tool_result")
      return {
        ...event,
        output: this.text(event.output),
        ...(event.diff && { diff: this.text(event.diff) }),
      };
    if (event.type !== "tool_decision") return event;
    const { target, reason } = event;
    return {
      ...event,
      target: truncate(this.text(target), 300),
      reason: reason && truncate(this.text(reason), 4_000),
    };
  }
}
