import * as z from "zod";
import { parseObject } from "./json.ts";
import { Caller, Tried } from "./ledger.ts";

export const GATEWAY_HEADERS = {
  /** A runner names its turn with this. */
  turn: "rockpool-turn",
  /** A host adds these two to a call that it forwards. */
  secret: "rockpool-gateway-secret",
  call: "rockpool-call",
  /** A host names a platform tool's call with this, so that sending it again is safe. */
  callId: "rockpool-call-id",
  /** The model's tool call behind a runner's request. */
  toolCall: "rockpool-tool-call",
  /** Marks the Worker's answer as a `HandOver`, and not the provider's reply. */
  handOver: "rockpool-hand-over",
} as const;

const Forwarded = z.object({ caller: Caller, tried: Tried });
type Forwarded = z.infer<typeof Forwarded>;

/** JSON, with escapes for what a header cannot hold. */
export function writeCallHeader(call: Forwarded): string {
  return JSON.stringify(call).replace(
    /[^ -~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export function readCallHeader(header = ""): Forwarded | undefined {
  return Forwarded.safeParse(parseObject(header)).data;
}
