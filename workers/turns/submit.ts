import { Buffer } from "node:buffer";
import type { Submission } from "../../durable-objects/tenant/turns/admit.ts";
import type { Turn } from "../../src/api/turns.ts";
import { bodyTooLarge } from "../../src/errors.ts";
import { newId } from "../../src/ids.ts";
import { LIMITS } from "../../src/limits.ts";
import { type ChatInput, contentText } from "../../src/openai/chat.ts";
import { sha256 } from "../auth/tokens.ts";
import { type AppContext, originOf } from "../env.ts";
import type { TenantClient } from "../tenant-client.ts";

type TurnRequest = Partial<
  Pick<
    Submission,
    | "model"
    | "conversationId"
    | "session"
    | "needsReader"
    | "retryOf"
    | "source"
    | "steers"
    | "policy"
    | "attachmentIds"
  >
> & { input: ChatInput };

/** The way into the turn pipeline, for every surface of the Worker. */
export async function submitTurn(c: AppContext, tenant: TenantClient, request: TurnRequest): Promise<Turn> {
  const {
    model = null,
    conversationId = null,
    session = null,
    needsReader = false,
    retryOf = null,
    source = "api",
    steers,
    policy,
    attachmentIds = [],
  } = request;
  const input = JSON.stringify(request.input);
  // A body within its limit can still grow when written out again, as `1e20` does.
  if (Buffer.byteLength(input) > LIMITS.gatewayBodyBytes) throw bodyTooLarge(LIMITS.v1BodyBytes);

  const turn = await tenant.ask("submitTurn", {
    id: newId("trn"),
    model,
    conversationId,
    session,
    needsReader,
    retryOf,
    source,
    steers,
    policy,
    attachmentIds,
    input,
    prompt:
      source === "api" || conversationId
        ? contentText(request.input.messages.at(-1)?.content).slice(0, 1_000)
        : null,
    bodyHash: sha256(
      JSON.stringify([model?.name, conversationId, session, retryOf, policy, attachmentIds, sha256(input)]),
    ),
    idempotencyKey: c.req.header("idempotency-key") || null,
    isAutomaticRetry: Number(c.req.header("x-stainless-retry-count")) > 0,
    origin: originOf(c),
  });
  c.header("Rockpool-Turn", turn.id);
  return turn;
}
