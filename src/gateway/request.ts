import { RockpoolError } from "../errors.ts";
import { truncate } from "../text/characters.ts";
import type { ReceivedJson } from "../text/json.ts";
import { type Endpoint, isChat } from "./endpoints.ts";
import { isObject, type JsonObject, objectOf, objectsOf, textOf } from "./json.ts";
import type { Summary } from "./ledger.ts";
import { type Member, membersOf } from "./members.ts";
import { BYTES_PER_TOKEN, MAX_TOKEN_COUNT } from "./tokens.ts";

export const LIMIT_FIELDS = ["max_tokens", "max_completion_tokens"];

/** OpenRouter's and Anthropic's own fallbacks, by which a runner could choose any model. */
const MODEL_LISTS = ["models", "fallbacks"];
const GUARDED = [...LIMIT_FIELDS, ...MODEL_LISTS, "model", "n", "best_of", "stream", "service_tier", "speed"];

const IMAGE_TOKENS = { most: 6_000, likely: 1_500 };
/** For input that the provider fetches itself, whose size the request does not show. */
const UNSEEN_TOKENS = 100_000;
const USUAL_WEB_SEARCHES = 10;

/** A runner's request: its exact text, and what was read from it. */
export interface ModelRequest {
  text: string;
  body: JsonObject;
  members: Member[];
  headers: Record<string, string>;
  isStream: boolean;
  summary: Summary;
}

function invalid(param: string, problem: string): RockpoolError {
  return new RockpoolError("invalid_request", `\`${param}\` ${problem}`, { param });
}

/** Parsers differ on a repeated field, and some ignore case, so the provider could read another model or limit. */
function refuseLookAlikes(members: Member[]): void {
  const seen = new Set<string>();
  for (const { name } of members) {
    const plain = name.normalize("NFKC").toLowerCase();
    if (seen.has(plain) || (plain !== name && GUARDED.includes(plain)))
      throw invalid(truncate(name, 80), "is given twice, or in the wrong case. Send each field once.");
    seen.add(plain);
  }
}

export function countIn(value: unknown): number | undefined {
  return Number.isInteger(value) && Number(value) >= 1 ? Math.min(Number(value), MAX_TOKEN_COUNT) : undefined;
}

function choicesOf(body: JsonObject): number {
  const counts = ["n", "best_of"].map((field) => {
    const count = countIn(body[field] ?? 1);
    if (!count || count > 128) throw invalid(field, "must be a whole number from 1 to 128.");
    return count;
  });
  return Math.max(...counts);
}

function partsOf(content: unknown, depth = 0): JsonObject[] {
  return objectsOf(content).flatMap((part) => [part, ...(depth < 2 ? partsOf(part.content, depth + 1) : [])]);
}

/** An attachment is billed by what it shows, and not by the length of its base64. */
function attachmentOf(part: JsonObject): { bytes: number; most: number; likely: number } | undefined {
  const type = textOf(part.type);
  const source = objectOf(part.source ?? part[type]);
  const { length: bytes } = textOf(source.data ?? source.file_data ?? source.url);
  if (type === "image" || type === "image_url") return { bytes, ...IMAGE_TOKENS };
  const isText = source.type === "text" || source.type === "content";
  if (isText || !["document", "file", "input_audio", "video_url"].includes(type)) return undefined;
  const isInline = Boolean(source.data ?? source.file_data);
  const most = isInline ? Math.min(UNSEEN_TOKENS, IMAGE_TOKENS.most + bytes / 10) : UNSEEN_TOKENS;
  return { bytes, most, likely: most / BYTES_PER_TOKEN };
}

function webSearchesOf(body: JsonObject, tools: JsonObject[]): number {
  const searches = tools.filter(({ type }) => textOf(type).startsWith("web_search"));
  const most = searches.reduce((sum, tool) => sum + (countIn(tool.max_uses) ?? USUAL_WEB_SEARCHES), 0);
  return Math.min(MAX_TOKEN_COUNT, most + (body.web_search_options ? 1 : 0));
}

function summarize(endpoint: Endpoint, body: JsonObject, { text, bytes }: ReceivedJson): Summary {
  const tools = objectsOf(body.tools);
  if (tools.some((tool) => tool.model !== undefined))
    throw invalid("tools", "has one that calls another model. A runner can use only its agent's models.");
  const attachments = objectsOf(body.messages).flatMap(({ content }) =>
    partsOf(content).flatMap((part) => attachmentOf(part) ?? []),
  );
  const total = (field: "bytes" | "most" | "likely"): number =>
    attachments.reduce((sum, one) => sum + one[field], 0);
  const textBytes = Math.max(0, bytes - total("bytes"));
  const fetches =
    body.thread ?? body.mcp_servers ?? tools.find(({ type }) => /^(web_|code_execution)/.test(textOf(type)));
  const limits = LIMIT_FIELDS.flatMap((field) => countIn(body[field]) ?? []);
  const word = (value: unknown): string | null => truncate(textOf(value), 255) || null;
  return {
    endpoint,
    model: word(body.model),
    max_tokens: isChat(endpoint) && limits.length > 0 ? Math.max(...limits) : null,
    choices: choicesOf(body),
    // No token is shorter than a byte.
    most_input: Math.ceil(textBytes + total("most") + (fetches ? UNSEEN_TOKENS : 0)),
    likely_input: Math.ceil(textBytes / BYTES_PER_TOKEN + total("likely")),
    has_tools: tools.length > 0,
    long_cache: /"ttl"\s*:\s*"1h"/.test(text),
    web_searches: webSearchesOf(body, tools),
    service_tier: word(body.service_tier),
    fast: body.speed === "fast",
    dropped: MODEL_LISTS.filter((field) => body[field] !== undefined),
  };
}

export function readModelRequest(
  endpoint: Endpoint,
  json: ReceivedJson,
  headers: Record<string, string>,
): ModelRequest {
  const { text, value: body } = json;
  if (!isObject(body)) throw new RockpoolError("invalid_request", "The request body must be a JSON object.");
  const required = endpoint === "embeddings" ? "input" : "messages";
  if (body[required] === undefined) throw invalid(required, "is required.");
  if (typeof (body.stream ?? false) !== "boolean") throw invalid("stream", "must be true or false.");
  const members = membersOf(text);
  refuseLookAlikes(members);
  const isStream = body.stream === true && isChat(endpoint);
  return { text, body, members, headers, isStream, summary: summarize(endpoint, body, json) };
}
