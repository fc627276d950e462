import { validateHeaderName, validateHeaderValue } from "node:http";
import { truncate } from "../../../src/text/characters.ts";
import { RUNNER_TOOLS } from "../../../src/tools/runner-tools.ts";
import { type Exchange, exchange, useOf } from "../net/exchange.ts";
import { PAGE_UNITS } from "../net/paging.ts";
import { readBody } from "../net/read-body.ts";
import { auditedUrl, readWebUrl } from "../net/web-url.ts";
import { masked } from "./output.ts";
import type { RunnerTool } from "./tool.ts";

const spec = RUNNER_TOOLS.http_request;
const HEAD_UNITS = 4_000;
/** These describe the connection and the body's framing, which are the tool's to choose. */
const IGNORED_HEADERS = /^(accept-encoding|connection|content-length|expect|te|transfer-encoding|upgrade)$/;

function readHeaders(given: Record<string, string>, url: URL): Record<string, string> {
  const headers = Object.entries(given).map(([name, value]) => [name.toLowerCase(), value] as const);
  for (const [name, value] of headers) {
    validateHeaderName(name);
    validateHeaderValue(name, value);
    // Another name could reach another site at the same address, past the rules about hosts.
    if (name === "host" && value !== url.host)
      throw new Error("The Host header comes from the URL. Leave it out.");
  }
  return Object.fromEntries(headers.filter(([name]) => name !== "host" && !IGNORED_HEADERS.test(name)));
}

function headOf({ response: { statusCode, statusMessage, headersDistinct } }: Exchange): string {
  const lines = Object.entries(headersDistinct).flatMap(([name, values = []]) =>
    values.map((value) => truncate(`${name}: ${value}`, 1_000)),
  );
  return truncate([`HTTP ${statusCode} ${statusMessage}`.trim(), ...lines].join("\n"), HEAD_UNITS);
}

export const httpRequestTool: RunnerTool<typeof spec.input> = {
  spec,
  prepare({ url: typed, method = "GET", headers = {}, body }, call) {
    const url = readWebUrl(typed);
    const request = { url, method, headers: readHeaders(headers, url), body: body || undefined };
    return {
      use: useOf(request),
      target: `${method} ${auditedUrl(url)}`,
      async run() {
        const answer = await exchange(request, spec, call);
        const text = masked((await readBody(answer, "source", call.signal)).text, call);
        const notes = [
          ...(auditedUrl(answer.url) === auditedUrl(url) ? [] : [`Redirected to ${answer.url.href}`]),
          ...answer.notes,
          ...(text.length > PAGE_UNITS ? [`The body has ${text.length} characters, and is cut short.`] : []),
        ].map((note) => `[${truncate(note, 1_000)}]`);
        const parts = [notes.join("\n"), headOf(answer), truncate(text, PAGE_UNITS)];
        return {
          output: parts.filter(Boolean).join("\n\n"),
          isError: Number(answer.response.statusCode) >= 400,
        };
      },
    };
  },
};
