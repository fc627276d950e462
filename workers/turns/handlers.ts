import { RockpoolError } from "../../src/errors.ts";
import { serverEvent } from "../../src/text/sse.ts";
import type { TurnEvent } from "../../src/turns/events.ts";
import type { AppContext } from "../env.ts";
import { eventStream, watchClient } from "../http/event-stream.ts";
import type { Handlers } from "../http/router.ts";
import { listTurns } from "./list.ts";
import { followTurn, heldOrStored } from "./read.ts";
import { submitTurn } from "./submit.ts";

async function* asServerEvents(batches: AsyncIterable<TurnEvent[]>): AsyncGenerator<string> {
  for await (const events of batches) yield events.map((event) => serverEvent(event, event.seq)).join("");
}

function lastEventId(c: AppContext): number | undefined {
  const header = c.req.header("last-event-id");
  if (!header) return undefined;
  if (/^\d{1,9}$/.test(header)) return Number(header);
  throw new RockpoolError("invalid_request", "`Last-Event-ID` must be an event's `seq`.", {
    param: "Last-Event-ID",
  });
}

export const turnHandlers = {
  "GET /api/turns": ({ c, tenant, query }) => listTurns(c, tenant, query),

  "POST /api/turns": async ({ c, tenant, body }) => {
    const turn = await submitTurn(c, tenant, {
      model: body.agent ? { name: body.agent, param: "agent" } : null,
      conversationId: body.conversation_id,
      session: body.session,
      steers: body.steer,
      policy: body.policy,
      attachmentIds: body.attachments,
      input: { messages: [{ role: "user", content: body.message }] },
    });
    // Only a repeat can be finished already, and its caller wants the text.
    return {
      turn: turn.finished_at
        ? await heldOrStored(c, tenant, turn.id, await tenant.ask("getTurn", turn.id))
        : turn,
    };
  },

  "GET /api/turns/{id}": async ({ c, tenant, params: { id } }) => ({
    turn: await heldOrStored(c, tenant, id, await tenant.ask("getTurn", id)),
  }),

  "POST /api/turns/{id}/cancel": async ({ c, tenant, params: { id } }) => ({
    turn: await heldOrStored(c, tenant, id, await tenant.ask("cancelTurn", id)),
  }),

  "GET /api/turns/{id}/events": async ({ c, tenant, params, query }) => {
    const left = watchClient(c);
    const batches = await followTurn(c, tenant, params.id, lastEventId(c) ?? query.after, left.signal);
    return eventStream(c, asServerEvents(batches), left);
  },
} satisfies Partial<Handlers>;
