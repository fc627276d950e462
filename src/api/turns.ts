import * as z from "zod";
import { LIMITS } from "../limits.ts";
import { Outcome, TurnEvent, Usage } from "../turns/events.ts";
import { characters, Name, Seconds } from "./fields.ts";
import type { RouteTable } from "./route.ts";

const TurnStatus = z.enum(["queued", "running", ...Outcome.shape.status.options]);
export type TurnStatus = z.infer<typeof TurnStatus>;

export const Turn = Outcome.extend({
  id: z.string(),
  agent_id: z.string(),
  conversation_id: z.string().nullable(),
  status: TurnStatus,
  text: z.string(),
  usage: Usage,
  created_at: Seconds,
  finished_at: Seconds.nullable(),
});
export type Turn = z.infer<typeof Turn>;

export const OneTurn = z.object({ turn: Turn });

export const TypedMessage = characters(LIMITS.messageCharacters).refine(
  (text) => text.trim() !== "",
  "must not be empty",
);

export const IDEMPOTENCY_HEADER = {
  "Idempotency-Key": "A repeat within 24 hours attaches to the first turn",
};

export const turnRoutes = {
  "POST /api/turns": {
    summary: "Send a message, and return at once. The turn finishes with nobody watching",
    access: "member",
    headers: IDEMPOTENCY_HEADER,
    body: z
      .strictObject({
        message: TypedMessage,
        conversation_id: z.string().max(255).optional(),
        agent: Name.optional().meta({
          description: "An agent's or a backend's name, for a turn outside any conversation",
        }),
        session: Name.optional().meta({ description: "Turns with one session name share history" }),
      })
      .refine((turn) => Boolean(turn.conversation_id) !== Boolean(turn.agent), {
        error: "or `agent` is required, but not both",
        path: ["conversation_id"],
      }),
    response: OneTurn,
  },
  "GET /api/turns/{id}": { summary: "Get a turn, with its text so far", access: "member", response: OneTurn },
  "GET /api/turns/{id}/events": {
    summary: "A turn's events, from any offset, until `end`",
    access: "member",
    headers: { "Last-Event-ID": "The `seq` of the last event received. It wins over `after`" },
    query: z.object({ after: z.coerce.number().int().min(0).max(1_000_000_000).default(0) }),
    events: TurnEvent,
  },
  "POST /api/turns/{id}/cancel": {
    summary: "Stop a turn, keeping its text so far",
    access: "member",
    response: OneTurn,
  },
} satisfies RouteTable;
