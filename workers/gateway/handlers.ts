import type { modelCalls } from "../../src/db/schema.ts";
import { newId } from "../../src/ids.ts";
import { logFailure } from "../../src/log.ts";
import { StreamWatch, usageOf } from "../../src/openai/stream-watch.ts";
import { GATEWAY_HEADERS } from "../../src/protocol/frames.ts";
import { chunksOf } from "../../src/text/lines.ts";
import type { Usage } from "../../src/turns/events.ts";
import { sha256 } from "../auth/tokens.ts";
import { eventStream, watchClient } from "../http/event-stream.ts";
import type { Handlers } from "../http/router.ts";
import { askAsSystem } from "../tenant-client.ts";
import { asStream, readCompletion } from "./completion.ts";
import { callProvider } from "./provider.ts";
import { Redactor } from "./redact.ts";

type RecordCall = (status: (typeof modelCalls.$inferInsert)["status"], usage: Usage | null) => Promise<void>;

/** Passes the provider's stream on. The host sees for itself whether it was cut. */
async function* relay(
  body: ReadableStream<Uint8Array>,
  redactor: Redactor,
  record: RecordCall,
): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  const watch = new StreamWatch();
  let ending = "";
  try {
    for await (const chunk of chunksOf(body)) {
      const text = redactor.push(decoder.decode(chunk, { stream: true }));
      watch.feed(text);
      if (!watch.sawDone) {
        yield text;
        continue;
      }
      // Held until the tokens are recorded, so that the turn cannot end without them.
      ending = text;
      break;
    }
  } catch {
    // The provider or the runner hung up.
  } finally {
    await record(watch.isComplete ? "completed" : "cut", watch.usage);
  }
  yield ending + redactor.flush();
}

export const gatewayHandlers = {
  "POST /host/gateway/v1/chat/completions": async ({ c, host, body }) => {
    const agentId = c.req.header(GATEWAY_HEADERS.agent) ?? "";
    const turnId = c.req.header(GATEWAY_HEADERS.turn) ?? null;
    const gatewaySecretHash = sha256(c.req.header(GATEWAY_HEADERS.secret) ?? "");
    const target = await askAsSystem(c.env, host.tenantId, "authorizeModelCall", {
      hostId: host.id,
      gatewaySecretHash,
      agentId,
      turnId,
    });

    const call = {
      id: newId("cal"),
      tenantId: host.tenantId,
      userId: target.userId,
      agentId,
      turnId,
      model: target.model,
      createdAt: Date.now(),
    };
    const record: RecordCall = (status, usage) => {
      const result = {
        status,
        tokensIn: usage?.tokens_in,
        tokensOut: usage?.tokens_out,
        latencyMs: Date.now() - call.createdAt,
      };
      const recording = askAsSystem(c.env, host.tenantId, "recordModelCall", { ...call, ...result }).catch(
        (error: unknown) => logFailure("model_call_not_recorded", error),
      );
      c.executionCtx.waitUntil(recording);
      return recording;
    };

    const left = watchClient(c);
    const redactor = new Redactor(target.key);
    try {
      const request = body.stream
        ? { ...body, stream_options: { ...body.stream_options, include_usage: true } }
        : body;
      const response = await callProvider(target, request, left.signal);
      if (response.body && response.headers.get("content-type")?.includes("event-stream")) {
        return eventStream(c, relay(response.body, redactor, record), left);
      }
      const { text, completion } = await readCompletion(response, redactor);
      await record("completed", usageOf(completion));
      if (body.stream) return c.body(asStream(completion), 200, { "Content-Type": "text/event-stream" });
      return c.body(text, 200, { "Content-Type": "application/json" });
    } catch (error) {
      await record("failed", null);
      throw error;
    }
  },
} satisfies Partial<Handlers>;
