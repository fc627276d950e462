import { hostname } from "node:os";
import type { Command } from "commander";
import { messageOf, RockpoolError } from "../../src/errors.ts";
import { readOrigin } from "../net/request.ts";
import {
  api,
  clientFor,
  clientWithKey,
  forgetCredentials,
  readCredentials,
  saveCredentials,
} from "./credentials.ts";
import { askSecret, askText, isInteractive } from "./input.ts";
import { type JsonOption, jsonCommand, note, print, show } from "./output.ts";

const LOCAL_STACK = "http://127.0.0.1:8787";

/** Trades the password for an API key, which can be revoked by itself. */
async function makeKey(
  url: string,
  givenEmail: string | undefined,
): Promise<{ api_key: string; key_id: string }> {
  if (!givenEmail && !isInteractive())
    throw new Error("Give --email and pipe the password in, or give --with-key and pipe an API key in.");
  const email = givenEmail ?? (await askText("Email"));
  const response = await clientFor(url).send("POST /auth/login", {
    body: { email, password: await askSecret("Password") },
  });
  await response.text();
  const signedIn = clientFor(url, {
    cookie: response.headers
      .getSetCookie()
      .map((cookie) => cookie.split(";")[0])
      .join("; "),
  });
  const { key, secret } = await signedIn.call("POST /api/keys", {
    body: { name: `rockpool on ${hostname()}` },
  });
  await signedIn.call("POST /auth/logout");
  return { api_key: secret, key_id: key.id };
}

async function revokeSavedKey(): Promise<void> {
  const saved = readCredentials();
  if (!saved?.key_id) return;
  await clientWithKey(saved.url, saved.api_key)
    .call("DELETE /api/keys/{id}", { params: { id: saved.key_id } })
    .catch((error: unknown) => {
      const isGone = error instanceof RockpoolError && error.code === "unauthenticated";
      if (!isGone) note(`The old API key was not revoked: ${messageOf(error)}`);
    });
}

async function login(
  givenUrl: string | undefined,
  options: { email?: string; withKey?: boolean },
): Promise<void> {
  const usual = process.env.ROCKPOOL_URL || readCredentials()?.url || LOCAL_STACK;
  const url = readOrigin(givenUrl ?? (isInteractive() ? await askText("Control plane", usual) : usual));
  const key = options.withKey
    ? { api_key: (await askSecret("API key")).trim(), key_id: null }
    : await makeKey(url, options.email);
  const { user } = await clientWithKey(url, key.api_key).call("GET /auth/me");
  if (readCredentials()?.api_key !== key.api_key) await revokeSavedKey();
  saveCredentials({ url, ...key });
  print(`Signed in to ${url} as ${user.email}.`);
}

export function addLoginCommands(program: Command): void {
  program
    .command("login [url]")
    .description("sign in, and keep an API key on this machine")
    .option("--email <email>", "the password is asked for, or read from a pipe")
    .option("--with-key", "use an API key, asked for or read from a pipe")
    .action(login);
  program
    .command("logout")
    .description("forget the saved key, and revoke it if login made it")
    .action(async () => {
      await revokeSavedKey();
      forgetCredentials();
      print("Signed out.");
    });
  jsonCommand(program, "whoami", "show the account").action(async (options: JsonOption) =>
    show(await api().call("GET /auth/me"), options, ({ user, tenant }) =>
      print(`${user.email}, ${user.role} of ${tenant.name}`),
    ),
  );
}
