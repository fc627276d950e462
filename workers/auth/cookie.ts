import { deleteCookie, getCookie, setCookie } from "hono/cookie";
import { errors, jwtVerify, SignJWT } from "jose";
import type { Keyring } from "../../src/config.ts";
import { toSeconds } from "../../src/time.ts";
import { type AppContext, configOf } from "../env.ts";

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

export async function setSignInCookie(c: AppContext, signIn: SignIn): Promise<void> {
  const url = new URL(c.req.url);
  setCookie(c, cookieName(url), await signInToken(configOf(c).SIGNING_KEYS, signIn), {
    path: "/",
    httpOnly: true,
    sameSite: "Lax",
    secure: url.protocol === "https:",
    maxAge: toSeconds(signIn.expiresAt - Date.now()),
  });
}

export function clearSignInCookie(c: AppContext): void {
  const url = new URL(c.req.url);
  deleteCookie(c, cookieName(url), { path: "/", secure: url.protocol === "https:" });
}

/** The sign-in that the cookie names, if its signature holds. Only the Tenant knows whether it was revoked. */
export async function readSignInCookie(c: AppContext): Promise<{ id: string; tenantId: string } | null> {
  const token = getCookie(c, cookieName(new URL(c.req.url)));
  if (!token) return null;
  const { keys } = configOf(c).SIGNING_KEYS;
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
