import * as z from "zod";
import { LIMITS } from "../limits.ts";
import { Connection } from "../providers/connection.ts";
import { ENDPOINTS } from "./endpoints.ts";
import { Tokens } from "./tokens.ts";

/** How much of a request and of a reply the audit can keep, in UTF-16 units. Both fit one row of the outbox. */
export const KEPT_UNITS = { request: 160_000, reply: 80_000 };

const Count = z.number().int().min(0);
const Word = z.string().max(255);

/** Who makes a call, as its host saw it. */
export const Caller = z.object({
  agent: Word,
  /** The turn that it belongs to, each that it may belong to, or none. */
  turns: z.array(Word).max(64),
  /** How many times the turn has already made this very request. */
  repeats: Count,
});
export type Caller = z.infer<typeof Caller>;

/** All that the Tenant learns of a request. */
const Summary = z.object({
  endpoint: z.enum(ENDPOINTS),
  model: Word.nullable(),
  max_tokens: Count.nullable(),
  choices: Count.min(1),
  most_input: Count,
  likely_input: Count,
  has_tools: z.boolean(),
  long_cache: z.boolean(),
  web_searches: Count,
  service_tier: Word.nullable(),
  /** It asks for a faster model at a price that the catalogue does not have. */
  fast: z.boolean(),
  /** Fields that would have let it choose other models. */
  dropped: z.array(Word).max(8),
});
export type Summary = z.infer<typeof Summary>;

/** The models that a call has already failed on, in order. */
export const Tried = z.array(z.object({ model: Word, reason: Word })).max(LIMITS.fallbackModels + 1);
export type Tried = z.infer<typeof Tried>;

export const Opening = z.object({ id: Word, caller: Caller, summary: Summary, tried: Tried });
export type Opening = z.infer<typeof Opening>;

const Grant = z.object({
  outcome: z.literal("granted"),
  /** As the agent's settings name it, and as its provider does. */
  name: z.string(),
  model: z.string(),
  connection: Connection,
  max_tokens: Count.nullable(),
  limit_field: z.string(),
  asks_usage: z.boolean(),
  temperature: z.number().nullable(),
  keeps_content: z.boolean(),
  renew_ms: Count,
  /** How long the provider may be silent: before a stream begins, and otherwise. */
  first_byte_ms: Count,
  silence_ms: Count,
});
export type Grant = z.infer<typeof Grant>;

export const Answer = z.discriminatedUnion("outcome", [
  Grant,
  /** Ask again. Other calls hold what it needs, or a rate limit is about to free. */
  z.object({ outcome: z.literal("wait") }),
  /** The next model is called from the other side: by the host if the Worker asked, and the reverse. */
  z.object({ outcome: z.literal("elsewhere") }),
  z.object({ outcome: z.literal("no_more_models") }),
]);
export type Answer = z.infer<typeof Answer>;

export const Charge = z.object({
  tokens: Tokens,
  estimated: z.boolean(),
  /** What the provider says that it billed. */
  reported_usd: z.number().min(0).nullable(),
  service_tier: Word.nullable(),
});
export type Charge = z.infer<typeof Charge>;

export const Settlement = z.object({
  id: Word,
  /** `unsent` never reached a provider, and leaves no trace. */
  status: z.enum(["completed", "cut", "failed", "unsent"]),
  status_code: Count.nullable(),
  charge: Charge.nullable(),
  error: z.object({ reason: Word, message: z.string().max(2_000) }).nullable(),
  /** The model should rest: for as long as its provider asked, or with null for the usual time. */
  cool_down: z.object({ seconds: z.number().min(0).nullable() }).nullable(),
  content: z
    .object({ request: z.string().max(KEPT_UNITS.request), reply: z.string().max(KEPT_UNITS.reply) })
    .nullable(),
});
export type Settlement = z.infer<typeof Settlement>;

/** The Tenant, as whoever calls a provider sees it. Each method is safe to repeat. */
export interface Ledger {
  /** Chooses the model and reserves the call's worst case. */
  open(opening: Opening): Promise<Answer>;
  /** Keeps the reservation. It throws `budget_exceeded` once all spending is stopped. */
  renew(id: string): Promise<void>;
  /** It never rejects: a call that is not settled is charged in full when its reservation lapses. */
  settle(settlement: Settlement): Promise<void>;
}
