import * as z from "zod";
import { Outcome, RunEvent } from "../../src/turns/events.ts";
import type { SessionRequest } from "../sessions/session.ts";

// The daemon and the built-in agent ship together, so what passes between them has no version.

export const TURN_PATH = "/turns";

export interface BuiltinRequest extends SessionRequest {
  turn: string;
}

/** One line of the response. The last is the outcome. */
export const BuiltinLine = z.discriminatedUnion("type", [
  ...RunEvent.options,
  z.object({ type: z.literal("end"), outcome: Outcome }),
]);
export type BuiltinLine = z.infer<typeof BuiltinLine>;
