import type { IncomingMessage } from "node:http";
import { messageOf, RockpoolError } from "../../../src/errors.ts";
import { judge } from "../../../src/policy/judge.ts";
import type { ToolUse } from "../../../src/policy/use.ts";
import { readAtMost } from "../../../src/text/bytes.ts";
import type { TurnContext } from "../tools/tool.ts";
import { withDeadline } from "./deadline.ts";
import { bodyOf, send, type WebRequest } from "./send.ts";
import { basicLogin } from "./tunnel.ts";
import { hostOf, isWebUrl } from "./web-url.ts";

const BODY_MB = 5;
const EXCHANGE_SECONDS = 30;
const MOST_REDIRECTS = 10;
const REDIRECTS = [301, 302, 303, 307, 308];
/** Any other header may be a credential, whatever its name. */
const PUBLIC_HEADERS = ["accept", "accept-language", "range", "user-agent"];
const METHOD_OVERRIDE = /^x-(http-)?method(-override)?$/;

export interface Exchange {
  /** Where the redirects led. */
  url: URL;
  response: IncomingMessage;
  body: Uint8Array;
  /** What the model should know besides, in whole sentences. */
  notes: string[];
}

export function useOf({ url, method, headers, body }: WebRequest): Pick<ToolUse, "risk" | "subjects"> {
  const namesMethod = Object.keys(headers).some((name) => METHOD_OVERRIDE.test(name));
  const onlyReads = (method === "GET" || method === "HEAD") && !body && !namesMethod;
  return { risk: onlyReads ? "low" : "medium", subjects: [[hostOf(url)]] };
}

function withLoginAsHeader(request: WebRequest): WebRequest {
  if (!request.url.username && !request.url.password) return request;
  const url = Object.assign(new URL(request.url), { username: "", password: "" });
  return { ...request, url, headers: { authorization: basicLogin(request.url), ...request.headers } };
}

function redirected(from: WebRequest, status: number, url: URL): WebRequest {
  const becomesGet = status === 303 ? from.method !== "HEAD" : status < 303 && from.method === "POST";
  const headers = Object.entries(from.headers).filter(([name]) =>
    url.origin === from.url.origin
      ? !(becomesGet && name.startsWith("content-"))
      : PUBLIC_HEADERS.includes(name),
  );
  return {
    ...(becomesGet ? { method: "GET" } : from),
    url,
    headers: Object.fromEntries(headers),
  };
}

function whyNotFollow(
  from: WebRequest,
  next: WebRequest,
  tool: ToolUse["tool"],
  turn: TurnContext,
): string | undefined {
  if (!isWebUrl(next.url)) return "It is not an http:// or https:// URL.";
  if (next.url.origin !== from.url.origin && useOf(next).risk !== "low")
    return `It would repeat this ${next.method} at another origin. Call ${tool.name} with that URL if you mean to.`;
  if (hostOf(next.url) === hostOf(from.url)) return undefined;
  const { decision, reasons } = judge(turn.setup.grant, { tool, ...useOf(next) });
  if (decision === "allow") return undefined;
  return [...reasons, ...(decision === "ask" ? [`Call ${tool.name} with that URL to ask.`] : [])].join(" ");
}

function locationOf({ statusCode = 0, headers }: IncomingMessage, base: URL): URL | undefined {
  // Node reads a header as Latin-1, and servers write this one in UTF-8.
  const location = Buffer.from(headers.location ?? "", "latin1").toString();
  if (!REDIRECTS.includes(statusCode) || !location || !URL.canParse(location, base.href)) return undefined;
  return Object.assign(new URL(location, base), { username: "", password: "" });
}

/** Sends a request and reads the answer, following the redirects that the turn's grant would allow as calls. */
export function exchange(first: WebRequest, tool: ToolUse["tool"], turn: TurnContext): Promise<Exchange> {
  let request = withLoginAsHeader(first);
  const notes: string[] = [];

  async function follow(signal: AbortSignal): Promise<IncomingMessage> {
    for (let count = 0; ; count++) {
      const response = await send(request, signal);
      const url = locationOf(response, request.url);
      if (!url) return response;
      const next = redirected(request, response.statusCode ?? 0, url);
      const obstacle =
        count < MOST_REDIRECTS
          ? whyNotFollow(request, next, tool, turn)
          : `There were ${MOST_REDIRECTS} before it.`;
      if (obstacle) {
        notes.push(`The redirect to ${url.href} was not followed. ${obstacle}`);
        return response;
      }
      const withheld = Object.keys(request.headers).filter((name) => !(name in next.headers));
      if (url.origin !== request.url.origin && withheld.length > 0)
        notes.push(`These headers were not sent on to ${url.origin}: ${withheld.join(", ")}.`);
      response.destroy();
      request = next;
    }
  }

  const late = `${first.url.host} did not finish answering in ${EXCHANGE_SECONDS} seconds.`;
  return withDeadline(turn.signal, EXCHANGE_SECONDS, late, async (signal) => {
    try {
      const response = await follow(signal);
      const { bytes, isWhole } = await readAtMost(bodyOf(response), BODY_MB * 2 ** 20);
      if (!isWhole) notes.push(`The body is over ${BODY_MB} MB, and the rest was not read.`);
      return { url: request.url, response, body: bytes.subarray(0, BODY_MB * 2 ** 20), notes };
    } catch (error) {
      if (error instanceof RockpoolError) throw error;
      throw new Error(`The request to ${request.url.origin} failed: ${messageOf(error).trim()}.`);
    }
  });
}
