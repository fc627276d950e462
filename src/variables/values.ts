import { RockpoolError } from "../errors.ts";

function invalid(message: string): RockpoolError {
  return new RockpoolError("invalid_request", `\`value\` ${message}`, { param: "value" });
}

function isPublicName(hostname: string): boolean {
  const name = hostname.replace(/\.$/, "");
  const isAddress = name.startsWith("[") || /^[\d.]+$/.test(name);
  return !isAddress && name.includes(".") && !/\.(localhost|local|internal)$/.test(name);
}

function cleanBaseUrl(value: string, allowPrivate: boolean): string {
  const url = URL.canParse(value) && !/\s/.test(value) ? new URL(value) : null;
  if (!url || !/^https?:$/.test(url.protocol))
    throw invalid("must be a URL, such as https://api.openai.com/v1.");
  if (url.username || url.password)
    throw invalid("must not hold a user name or password. Set the key by itself.");
  if (!allowPrivate && (url.protocol !== "https:" || !isPublicName(url.hostname))) {
    throw invalid("must be a public https:// URL, because the control plane makes the call.");
  }
  const path = url.pathname.replace(/\/+$/, "").replace(/\/chat\/completions$/, "");
  return `${url.origin}${path}${url.search}`;
}

/** Undoes what pasting adds: spaces, line ends, invisible characters, quotes, and a URL's trailing slash. */
export function cleanValue(name: string, pasted: string, allowPrivateUrls: boolean): string {
  const trimmed = pasted.trim();
  if (!/_(BASE_URL|API_KEY|MODEL)$/.test(name)) return trimmed;
  const value = trimmed
    .replace(/\p{Cf}/gu, "")
    .trim()
    .replace(/^(["'])(.*)\1$/s, "$2")
    .trim();
  if (value === "") return value;
  if (name.endsWith("_BASE_URL")) return cleanBaseUrl(value, allowPrivateUrls);
  if (name.endsWith("_MODEL")) {
    if (/\p{C}/u.test(value)) throw invalid("must be one line: the model's name at its provider.");
    return value;
  }
  const key = value.replace(/^Bearer\s+/i, "");
  if (!/^[\x21-\x7e]+$/.test(key))
    throw invalid("has a space, line break or non-ASCII character inside. Copy the key again.");
  return key;
}

/** Shows enough to tell two values apart, and nothing of a short one. */
export function maskValue(value: string): string {
  const characters = Array.from(value);
  return `••••${characters.length >= 16 ? characters.slice(-4).join("") : ""}`;
}

export function providerEndpoint(baseUrl: string, path: string): string {
  const url = new URL(baseUrl);
  url.pathname = `${url.pathname.replace(/\/$/, "")}${path}`;
  return url.href;
}
