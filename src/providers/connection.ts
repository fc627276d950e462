import * as z from "zod";
import { Format } from "./names.ts";

/** All that it takes to call a provider, its opened key included. It is never stored or logged. */
export const Connection = z.object({
  base_url: z.string(),
  key: z.string().nullable(),
  format: Format,
});
export type Connection = z.infer<typeof Connection>;

export interface ProviderRequest {
  method: "GET" | "POST";
  headers: Record<string, string>;
  body?: string;
  signal: AbortSignal;
}

/** Sends a request, and never follows a redirect. The Worker has one, and a host has one for host-side providers. */
export type SendToProvider = (url: string, request: ProviderRequest) => Promise<Response>;

export const fetchProvider: SendToProvider = (url, request) => fetch(url, { ...request, redirect: "manual" });

const ANTHROPIC_VERSION = "2023-06-01";

export function providerHeaders({ key, format, base_url }: Connection): Record<string, string> {
  const bearer = key ? { authorization: `Bearer ${key}` } : undefined;
  if (format === "openai") return { ...bearer };
  // Anthropic takes the key in its own header. Others that speak its format read one or the other.
  const isAnthropic = new URL(base_url).hostname === "api.anthropic.com";
  return {
    "anthropic-version": ANTHROPIC_VERSION,
    ...(key && { "x-api-key": key }),
    ...(!isAnthropic && bearer),
  };
}

export function providerEndpoint({ base_url, format }: Omit<Connection, "key">, path: string): string {
  const url = new URL(base_url);
  const root = url.pathname.replace(/\/$/, "");
  // Anthropic's own SDKs are given the URL without its /v1.
  url.pathname = `${root}${format === "anthropic" && !/\/v\d\w*$/.test(root) ? "/v1" : ""}${path}`;
  return url.href;
}
