import { deleteCookie, getCookie, setCookie } from "hono/cookie";
import { toSeconds } from "../../src/time.ts";
import { type AppContext, configOf } from "../env.ts";
import { cookieName, readSignInToken, type SignIn, signInToken } from "./sign-in-token.ts";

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
  return token ? readSignInToken(configOf(c).SIGNING_KEYS, token) : null;
}
