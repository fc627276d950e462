import { RockpoolError } from "../errors.ts";
import { DEFAULT_MODEL_VARIABLE } from "./model-variables.ts";

function invalid(message: string): RockpoolError {
  return new RockpoolError("invalid_request", `\`value\` ${message}`, { param: "value" });
}

/** What the control plane may call. Cloudflare does not let a Worker reach a private address behind a name. */
export function isPublicUrl(url: string): boolean {
  if (!url.startsWith("https://")) return false;
  const name = new URL(url).hostname.replace(/\.+$/, "");
  const isAddress = name.startsWith("[") || /^[\d.]+$/.test(name);
  return !isAddress && name.includes(".") && !/\.(localhost|local|internal|lan|home\.arpa)$/.test(name);
}

function cleanBaseUrl(value: string, allowPrivate: boolean, isModels: boolean): string {
  const example = isModels ? "https://api.openai.com/v1" : "https://search.example.com";
  const remedy = isModels ? " For a provider on your own network, mark it host-side first." : "";
  const url = URL.canParse(value) && !/\s/.test(value) ? new URL(value) : null;
  if (!url || !/^https?:$/.test(url.protocol)) throw invalid(`must be a URL, such as ${example}.`);
  if (url.username || url.password)
    throw invalid("must not hold a user name or password. Set the key by itself.");
  if (!allowPrivate && !isPublicUrl(url.href)) {
    throw invalid(`must be a public https:// URL, because the control plane makes the call.${remedy}`);
  }
  const path = url.pathname.replace(/\/+$/, "").replace(/\/(chat\/completions|messages)$/, "");
  return `${url.origin}${path}${url.search}`;
}

function cleanFlag(value: string): string {
  if (/^(true|yes|on|1)$/i.test(value)) return "true";
  if (/^(false|no|off|0)$/i.test(value)) return "false";
  throw invalid("must be true or false.");
}

/** Undoes what pasting adds: spaces, line ends, invisible characters, quotes, and a URL's trailing slash. */
export function cleanValue(name: string, pasted: string, allowPrivateUrls: boolean): string {
  const trimmed = pasted.trim();
  if (name.endsWith("_HOST_SIDE") && trimmed !== "") return cleanFlag(trimmed);
  if (!/_(BASE_URL|API_KEY|MODEL)$|^(BRAVE_SEARCH|SEARXNG)_(URL|KEY)$/.test(name)) return trimmed;
  const value = trimmed
    .replace(/\p{Cf}/gu, "")
    .trim()
    .replace(/^(["'])(.*)\1$/s, "$2")
    .trim();
  if (value === "") return value;
  if (name.endsWith("_URL")) return cleanBaseUrl(value, allowPrivateUrls, name.endsWith("_BASE_URL"));
  if (name.endsWith("_MODEL")) {
    if (/\p{C}/u.test(value)) throw invalid("must be one line: the model's name at its provider.");
    if (name === DEFAULT_MODEL_VARIABLE && !/^[a-z][\w-]{0,63}\/\S{1,190}$/i.test(value))
      throw invalid("must be provider/model, such as openai/gpt-5-mini.");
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
