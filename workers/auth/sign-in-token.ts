import { errors, jwtVerify, SignJWT } from "jose";
import type { Keyring } from "../../src/config.ts";
import { toSeconds } from "../../src/time.ts";

export interface SignIn {
  id: string;
  userId: string;
  tenantId: string;
  expiresAt: number;
}

const AUDIENCE = "rockpool:sign-in:1";

/**
 * `__Host-` stops a sibling subdomain from planting the cookie. Cookies ignore ports, so a local stack's
 * carries its port in the name, or two stacks would sign each other out.
 */
export function cookieName(url: URL): string {
  if (url.protocol === "https:") return "__Host-rockpool_session";
  return url.port ? `rockpool_session_${url.port}` : "rockpool_session";
}

export function signInToken(keyring: Keyring, signIn: SignIn): Promise<string> {
  return new SignJWT({ tenant: signIn.tenantId })
    .setProtectedHeader({ alg: "HS256", kid: keyring.currentId })
    .setAudience(AUDIENCE)
    .setJti(signIn.id)
    .setSubject(signIn.userId)
    .setExpirationTime(toSeconds(signIn.expiresAt))
    .sign(keyring.keys.get(keyring.currentId) as Uint8Array);
}

export async function readSignInToken(
  keyring: Keyring,
  token: string,
): Promise<Pick<SignIn, "id" | "tenantId"> | null> {
  const { keys } = keyring;
  const keyFor = ({ kid = "" }: { kid?: string }): Uint8Array => {
    const key = keys.get(kid);
    if (!key) throw new errors.JWKSNoMatchingKey();
    return key;
  };
  try {
    const { payload } = await jwtVerify<{ tenant: string; jti: string }>(token, keyFor, {
      algorithms: ["HS256"],
      audience: AUDIENCE,
    });
    return { id: payload.jti, tenantId: payload.tenant };
  } catch (error) {
    if (error instanceof errors.JOSEError) return null;
    throw error;
  }
}
