import type { RunnerProof } from "../../durable-objects/tenant/tools/caller.ts";
import { RockpoolError } from "../../src/errors.ts";
import { GATEWAY_HEADERS, readCallHeader } from "../../src/gateway/headers.ts";
import { randomText } from "../../src/ids.ts";
import type { HostCaller } from "../auth/callers.ts";
import { sha256 } from "../auth/tokens.ts";
import type { AppContext } from "../env.ts";

/** Which runner a host speaks for, and the host's name for the request, which a repeat has too. */
export function runnerProof(c: AppContext, host: HostCaller): { proof: RunnerProof; callId: string } {
  const forwarded = readCallHeader(c.req.header(GATEWAY_HEADERS.call));
  if (!forwarded) throw new RockpoolError("invalid_request", "Only a host's gateway can call for a runner.");
  const gatewaySecretHash = sha256(c.req.header(GATEWAY_HEADERS.secret) ?? "");
  return {
    proof: { hostId: host.id, gatewaySecretHash, caller: forwarded.caller },
    callId: sha256(`${host.id}:${c.req.header(GATEWAY_HEADERS.callId) ?? randomText(20)}`).slice(0, 20),
  };
}
