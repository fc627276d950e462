import { RockpoolError } from "../../src/errors.ts";
import { checkProtocol, PROTOCOL_HEADER } from "../../src/protocol/version.ts";
import { type AppContext, configOf } from "../env.ts";
import { TenantClient } from "../tenant-client.ts";
import { readSignInCookie } from "./cookie.ts";
import { refuseCrossSite } from "./cross-site.ts";
import { readToken, sha256 } from "./tokens.ts";

export interface HostCaller {
  tenantId: string;
  id: string;
}

function bearerToken(c: AppContext): string | undefined {
  return /^Bearer\s+(.*)$/i.exec(c.req.header("authorization") ?? "")?.[1]?.trim();
}

/** Checks a signature and nothing more. The Tenant checks, with each call, that the credential still stands. */
export async function identifyMember(c: AppContext): Promise<TenantClient> {
  const secret = bearerToken(c);
  if (secret !== undefined) {
    const key = readToken(configOf(c).SIGNING_KEYS, "api_key", secret);
    if (!key)
      throw new RockpoolError(
        "unauthenticated",
        "This is not a Rockpool API key. Copy it whole, or create a new one.",
      );
    return new TenantClient(c.env, key.realm, { kind: "api_key", hash: sha256(secret) });
  }
  const signIn = await readSignInCookie(c);
  if (!signIn)
    throw new RockpoolError("unauthenticated", "Sign in, or send `Authorization: Bearer <API key>`.");
  refuseCrossSite(c);
  return new TenantClient(c.env, signIn.tenantId, { kind: "sign_in", id: signIn.id });
}

/** The token only says which Tenant to wake. The host then proves its key there. */
export function identifyHost(c: AppContext): HostCaller {
  const token = readToken(configOf(c).SIGNING_KEYS, "host", bearerToken(c) ?? "");
  if (!token)
    throw new RockpoolError(
      "unauthenticated",
      "This control plane did not pair this host. Pair it with `rockpool host join`.",
    );
  checkProtocol(c.req.header(PROTOCOL_HEADER));
  return { tenantId: token.realm, id: token.subject };
}
