import { truncate } from "../../../src/text/characters.ts";
import { RUNNER_TOOLS } from "../../../src/tools/runner-tools.ts";
import { exchange, useOf } from "../net/exchange.ts";
import { pageOf } from "../net/paging.ts";
import { readBody } from "../net/read-body.ts";
import { auditedUrl, readWebUrl } from "../net/web-url.ts";
import { masked } from "./output.ts";
import type { RunnerTool } from "./tool.ts";

const spec = RUNNER_TOOLS.web_fetch;
const ACCEPT = "text/html, application/xhtml+xml, text/*;q=0.9, */*;q=0.8";
const ERROR_PAGE_UNITS = 2_000;

export const webFetchTool: RunnerTool<typeof spec.input> = {
  spec,
  prepare({ url, offset, full_page }, call) {
    const request = { url: readWebUrl(url), method: "GET", headers: { accept: ACCEPT } };
    return {
      use: useOf(request),
      target: auditedUrl(request.url),
      async run() {
        const answer = await exchange(request, spec, call);
        const reading = await readBody(answer, full_page ? "page" : "article", call.signal);
        const text = masked(reading.text, call);
        const { statusCode = 0, statusMessage } = answer.response;
        const isError = statusCode >= 300;
        const head = [
          ...(isError ? [`HTTP ${statusCode} ${statusMessage}`] : []),
          ...(reading.title ? [`Title: ${reading.title}`] : []),
          `URL: ${answer.url.href}`,
          ...answer.notes.map((note) => `[${note}]`),
        ].map((line) => truncate(line, 1_000));
        const shown = isError
          ? truncate(text, ERROR_PAGE_UNITS)
          : pageOf(text, offset) || "[It has no text. If scripts write it, it needs a browser.]";
        return { output: `${head.join("\n")}\n\n${shown}`.trimEnd(), isError };
      },
    };
  },
};
