import * as z from "zod";
import { LIMITS } from "../limits.ts";
import { ChatRequest } from "../openai/chat.ts";
import { Policy } from "../policy/policy.ts";
import { Seconds } from "./fields.ts";
import type { RouteTable } from "./route.ts";
import { IDEMPOTENCY_HEADER } from "./turns.ts";

const Model = z.object({
  id: z.string(),
  object: z.literal("model"),
  created: Seconds,
  owned_by: z.string(),
  root: z.string().meta({ description: "The backend" }),
  running: z.boolean(),
  display_name: z.string(),
});
export type Model = z.infer<typeof Model>;

function completion(object: string): z.ZodType {
  return z.looseObject({
    id: z.string(),
    object: z.literal(object),
    created: Seconds,
    model: z.string(),
    choices: z.array(z.looseObject({ index: z.number(), finish_reason: z.string().nullable() })),
  });
}

export const openaiRoutes = {
  "GET /v1/models": {
    summary: "Your agents and the backends, as models",
    access: "member",
    response: z.object({ object: z.literal("list"), data: z.array(Model) }),
  },
  "GET /v1/models/{model}": { summary: "One model", access: "member", response: Model },
  "POST /v1/chat/completions": {
    summary: "Run a turn, in OpenAI's format",
    access: "member",
    headers: { ...IDEMPOTENCY_HEADER, "Rockpool-Conversation": "Store the turn in this conversation" },
    body: ChatRequest.safeExtend({
      policy: Policy.nullish().meta({ description: "Tightens this turn's grant" }),
    }),
    maxBodyBytes: LIMITS.v1BodyBytes,
    response: completion("chat.completion"),
    events: completion("chat.completion.chunk"),
  },
} satisfies RouteTable;
