import * as z from "zod";
import { Answer, Opening, Settlement } from "../gateway/ledger.ts";
import { LIMITS } from "../limits.ts";
import type { RouteTable } from "./route.ts";

const Passed = z.looseObject({}).meta({ description: "As the runner or the provider wrote it" });

const forwarded = {
  access: "host",
  rawBody: Passed,
  maxBodyBytes: LIMITS.gatewayBodyBytes,
  response: Passed,
} as const;

/** What hosts call for their runners. The provider's key is added here. */
export const gatewayRoutes = {
  "POST /host/gateway/v1/chat/completions": {
    summary: "A runner's call in OpenAI's format",
    ...forwarded,
    events: Passed,
  },
  "POST /host/gateway/v1/messages": {
    summary: "A runner's call in Anthropic's format",
    ...forwarded,
    events: Passed,
  },
  "POST /host/gateway/v1/messages/count_tokens": { summary: "Count such a call's input", ...forwarded },
  "POST /host/gateway/v1/embeddings": { summary: "A runner's call for embeddings", ...forwarded },
  "POST /host/gateway/open": {
    summary: "Reserve a call that the host makes itself, to a host-side provider",
    access: "host",
    body: Opening,
    response: Answer,
  },
  "POST /host/gateway/renew": {
    summary: "Keep such a reservation",
    access: "host",
    body: Opening.pick({ id: true }),
  },
  "POST /host/gateway/settle": { summary: "Report what such a call used", access: "host", body: Settlement },
} satisfies RouteTable;
