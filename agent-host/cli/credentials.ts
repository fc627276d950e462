import { rmSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { ApiClient } from "../../src/api/client.ts";
import { fetchControlPlane, readOrigin } from "../net/request.ts";
import { readStateFile, rockpoolHome, writeStateFile } from "../state/files.ts";

const Credentials = z.object({
  version: z.literal(1),
  url: z.url(),
  api_key: z.string(),
  /** Set when `login` made the key, which `logout` then revokes. */
  key_id: z.string().nullable(),
});
type Credentials = z.infer<typeof Credentials>;

const path = (): string => join(rockpoolHome(), "credentials.json");

export function readCredentials(): Credentials | undefined {
  return readStateFile(path(), Credentials);
}

export function saveCredentials(credentials: Omit<Credentials, "version">): void {
  writeStateFile(path(), { version: 1, ...credentials });
}

export function forgetCredentials(): void {
  rmSync(path(), { force: true });
}

export function clientFor(baseUrl: string, headers?: Record<string, string>): ApiClient {
  return new ApiClient({ baseUrl, headers, fetch: fetchControlPlane });
}

export function clientWithKey(url: string, key: string): ApiClient {
  if (!/^[\x21-\x7e]+$/.test(key))
    throw new Error("That is not an API key. Copy it whole from the API keys page.");
  return clientFor(url, { authorization: `Bearer ${key}` });
}

/** The environment wins over `rockpool login`. A saved key goes only to the URL that it was saved with. */
export function api(): ApiClient {
  const givenUrl = process.env.ROCKPOOL_URL?.trim();
  const givenKey = process.env.ROCKPOOL_API_KEY?.trim();
  const saved = givenUrl && givenKey ? undefined : readCredentials();
  const url = givenUrl ? readOrigin(givenUrl) : saved?.url;
  const key = givenKey || (saved?.url === url ? saved?.api_key : undefined);
  if (!url || !key)
    throw new Error("You are not signed in. Run `rockpool login`, or set ROCKPOOL_URL and ROCKPOOL_API_KEY.");
  return clientWithKey(url, key);
}
