import { RockpoolError } from "../../src/errors.ts";
import { serverEvent } from "../../src/text/sse.ts";
import { delay } from "../../src/time.ts";
import type { ReplyPart, TurnEvent } from "../../src/turns/events.ts";
import { cancellation } from "../../src/turns/outcomes.ts";
import { applyEvent } from "../../src/turns/reply.ts";
import type { AppContext } from "../env.ts";
import { publicError } from "../http/errors.ts";
import { eventStream, KEEPALIVE_COMMENT, KEEPALIVE_MS, watchClient } from "../http/event-stream.ts";
import type { Handlers } from "../http/router.ts";
import { followTurn } from "../turns/read.ts";
import { submitTurn } from "../turns/submit.ts";
import { ChunkWriter, completionOf, type Envelope, envelopeOf } from "./wire.ts";

type Batches = AsyncGenerator<TurnEvent[], void>;

async function wholeCompletion(batches: Batches, envelope: Envelope): Promise<object> {
  const parts: ReplyPart[] = [];
  for await (const events of batches) {
    for (const event of events) {
      if (event.type !== "end") applyEvent(parts, event);
      else if (event.error) throw RockpoolError.from(event.error);
      else return completionOf(envelope, parts, event);
    }
  }
  throw cancellation("its caller left");
}

/** The stream's text. A failure before any output is thrown; a later one is an `error` event. */
async function* chunksOf(batches: Batches, writer: ChunkWriter): AsyncGenerator<string, void> {
  let hasOutput = false;
  for await (const events of batches) {
    let text = "";
    for (const event of events) {
      if (event.type === "end" && event.error && !hasOutput) throw RockpoolError.from(event.error);
      const chunk = writer.write(event);
      if (chunk && !hasOutput) text += writer.opening();
      hasOutput ||= chunk !== "";
      text += chunk;
    }
    if (text) yield text;
  }
}

/** Holds the headers back briefly, so that a quick failure is still an HTTP status, and a slow start is not silence. */
async function streamedCompletion(
  c: AppContext,
  chunks: AsyncGenerator<string, void>,
  left: AbortController,
): Promise<Response> {
  const first = chunks.next();
  const patience = new AbortController();
  const isPrompt = await Promise.race([first.then(() => true), delay(KEEPALIVE_MS, patience.signal)]).finally(
    () => patience.abort(),
  );

  async function* body(): AsyncGenerator<string> {
    try {
      if (!isPrompt) yield KEEPALIVE_COMMENT;
      yield (await first).value ?? "";
      yield* chunks;
    } catch (error) {
      yield serverEvent({ error: publicError(error).detail });
    } finally {
      await chunks.return();
    }
  }
  return eventStream(c, body(), left);
}

export const openaiHandlers = {
  "GET /v1/models": async ({ tenant }) => ({ object: "list", data: await tenant.ask("listModels") }),

  "GET /v1/models/{model}": async ({ tenant, params }) => {
    const model = (await tenant.ask("listModels")).find(({ id }) => id === params.model);
    if (!model)
      throw new RockpoolError(
        "model_not_found",
        "There is no such agent or backend. List them at /v1/models.",
        { param: "model" },
      );
    return model;
  },

  "POST /v1/chat/completions": async ({ c, tenant, body }) => {
    const { model, stream, stream_options, user, policy, n: _one, ...input } = body;
    const left = watchClient(c);
    const turn = await submitTurn(c, tenant, {
      model: { name: model, param: "model" },
      conversationId: c.req.header("rockpool-conversation") || null,
      session: user || null,
      needsReader: true,
      source: "openai",
      policy: policy ?? undefined,
      input,
    });
    // From here on the agent may have acted, so no failure may make an SDK send the call again.
    c.header("X-Should-Retry", "false");

    const batches = await followTurn(c, tenant, turn.id, 0, left.signal);
    const envelope = envelopeOf(turn, model);
    if (!stream) return c.json(await wholeCompletion(batches, envelope));
    return streamedCompletion(
      c,
      chunksOf(batches, new ChunkWriter(envelope, stream_options?.include_usage ?? false)),
      left,
    );
  },
} satisfies Partial<Handlers>;
