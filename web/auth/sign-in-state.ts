import { api } from "../api/client.ts";
import { clearStored, readStored, writeStored } from "../ui/storage.ts";

let signingOut = false;

/** Scripts cannot read the cookie, so this hint lets the landing page guess without a request. */
export function seemsSignedIn(): boolean {
  return readStored("localStorage", "signed-in") !== null;
}

export function rememberSignedIn(signedIn: boolean): void {
  writeStored("localStorage", "signed-in", signedIn ? "yes" : "");
}

/** Loads the page afresh, so that nothing of one account stays in memory for the next. */
export function leaveForLogin(): void {
  if (signingOut || ["/login", "/signup"].includes(location.pathname)) return;
  rememberSignedIn(false);
  location.replace(
    `/login?${new URLSearchParams({ next: location.pathname + location.search + location.hash })}`,
  );
}

export async function signOut(): Promise<void> {
  // The server closes the socket before it answers, and that must not look like an expired sign-in.
  signingOut = true;
  try {
    await api.call("POST /auth/logout");
  } catch (error) {
    signingOut = false;
    throw error;
  }
  rememberSignedIn(false);
  clearStored("sessionStorage");
  location.assign("/login");
}
