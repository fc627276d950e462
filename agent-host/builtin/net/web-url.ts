import { truncate } from "../../../src/text/characters.ts";

export const isWebUrl = ({ protocol }: URL): boolean => protocol === "http:" || protocol === "https:";

export function readWebUrl(typed: string): URL {
  const url = URL.canParse(typed) ? new URL(typed) : undefined;
  if (url && isWebUrl(url)) return url;
  throw new Error(`"${truncate(typed, 200)}" is not a web address. Give a whole http:// or https:// URL.`);
}

/** As a rule names it. A final dot leads to the same host, so it must not get past the rule. */
export function hostOf({ hostname }: URL): string {
  return hostname.replace(/\.+$/, "");
}

/** Without the user, the query and the fragment, where secrets tend to be. */
export function auditedUrl({ origin, pathname }: URL): string {
  return origin + pathname;
}
