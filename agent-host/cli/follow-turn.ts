import type { ApiClient } from "../../src/api/client.ts";
import { RockpoolError } from "../../src/errors.ts";
import { backoffMs, delay } from "../../src/time.ts";
import type { EndEvent, TurnEvent } from "../../src/turns/events.ts";

const MAX_ATTEMPTS = 10;

/** Gives each of a turn's events once, picking up where it was if the connection breaks. */
export async function followTurn(
  client: ApiClient,
  id: string,
  onEvent: (event: TurnEvent) => Promise<void>,
): Promise<EndEvent> {
  let after = 0;
  for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
    try {
      for await (const event of client.events("GET /api/turns/{id}/events", {
        params: { id },
        query: { after },
      })) {
        if (event.type === "end") return event;
        await onEvent(event);
        after = event.seq;
        attempt = 0;
      }
    } catch (error) {
      if (error instanceof RockpoolError && error.status < 500) throw error;
    }
    await delay(backoffMs(attempt, 100, 5_000));
  }
  throw new Error(
    `The connection was lost. The turn ${id} goes on, and its reply will be in the conversation.`,
  );
}
