import { RockpoolError } from "../../src/errors.ts";
import { callModel } from "../../src/gateway/call.ts";
import { type Endpoint, PASSED_HEADERS } from "../../src/gateway/endpoints.ts";
import { GATEWAY_HEADERS, readCallHeader } from "../../src/gateway/headers.ts";
import type { Ledger } from "../../src/gateway/ledger.ts";
import { readModelRequest } from "../../src/gateway/request.ts";
import { logFailure } from "../../src/log.ts";
import { fetchProvider } from "../../src/providers/connection.ts";
import type { ReceivedJson } from "../../src/text/json.ts";
import type { HostCaller } from "../auth/callers.ts";
import type { AppContext } from "../env.ts";
import { eventStream, jsonStream, watchClient } from "../http/event-stream.ts";
import type { Handlers } from "../http/router.ts";
import { tenantLedger } from "./ledger.ts";

interface Forwarded {
  c: AppContext;
  host: HostCaller;
  rawBody: ReceivedJson;
}

async function answer(endpoint: Endpoint, { c, host, rawBody }: Forwarded): Promise<Response> {
  const forwarded = readCallHeader(c.req.header(GATEWAY_HEADERS.call));
  if (!forwarded)
    throw new RockpoolError("invalid_request", "Only a host's gateway can forward a model call.");
  const headers = Object.entries(c.req.header()).filter(([name]) => PASSED_HEADERS.includes(name));
  const request = readModelRequest(endpoint, rawBody, Object.fromEntries(headers));
  const tenant = tenantLedger(c, host, false);
  const ledger: Ledger = {
    ...tenant,
    settle: (settlement) =>
      tenant.settle(settlement).catch((error: unknown) => logFailure("call_not_settled", error)),
  };

  const left = watchClient(c);
  const reply = await callModel({ ...forwarded, request, ledger, send: fetchProvider, left: left.signal });
  if ("tried" in reply) return c.json(reply, 200, { [GATEWAY_HEADERS.handOver]: "true" });
  if (typeof reply.body !== "string") return (reply.isStream ? eventStream : jsonStream)(c, reply.body, left);
  return c.body(reply.body, 200, {
    "Content-Type": reply.isStream ? "text/event-stream" : "application/json",
  });
}

function forward(endpoint: Endpoint): (call: Forwarded) => Promise<Response> {
  return (call) => {
    const answering = answer(endpoint, call);
    // A runner that leaves must not take the settlement with it.
    call.c.executionCtx.waitUntil(answering.catch(() => {}));
    return answering;
  };
}

export const gatewayHandlers = {
  "POST /host/gateway/v1/chat/completions": forward("chat/completions"),
  "POST /host/gateway/v1/messages": forward("messages"),
  "POST /host/gateway/v1/messages/count_tokens": forward("messages/count_tokens"),
  "POST /host/gateway/v1/embeddings": forward("embeddings"),

  "POST /host/gateway/open": ({ c, host, body }) => tenantLedger(c, host, true).open(body),
  "POST /host/gateway/renew": ({ c, host, body }) => tenantLedger(c, host, true).renew(body.id),
  "POST /host/gateway/settle": ({ c, host, body }) => tenantLedger(c, host, true).settle(body),
} satisfies Partial<Handlers>;
