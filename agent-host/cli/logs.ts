import type { Command } from "commander";
import type { LogPage } from "../../src/api/runners.ts";
import { RockpoolError } from "../../src/errors.ts";
import { backoffMs, delay } from "../../src/time.ts";
import { api } from "./credentials.ts";
import { wholeNumber } from "./input.ts";
import { type JsonOption, jsonCommand, note, print, printJson, show } from "./output.ts";

const WAIT_SECONDS = 20;
const FOLLOWED_LINES = 1_000;

interface LogOptions extends JsonOption {
  follow?: boolean;
  lines: number;
}

function printLines({ lines }: LogPage): void {
  for (const { source, text } of lines) print(source === "host" ? `[rockpool] ${text}` : text);
}

async function logs(model: string, options: LogOptions): Promise<void> {
  const client = api();
  const read = (query: { cursor?: string; limit: number; wait?: number }): Promise<LogPage> =>
    client.call("GET /api/runners/{model}/logs", { params: { model }, query });
  let page = await read({ limit: options.lines });
  if (!options.follow) return show(page, options, printLines);

  for (let failures = 0; ; ) {
    if (!options.json) printLines(page);
    else for (const line of page.lines) printJson(line, { isCompact: true });
    try {
      page = await read({ cursor: page.next_cursor, limit: FOLLOWED_LINES, wait: WAIT_SECONDS });
      failures = 0;
    } catch (error) {
      if (error instanceof RockpoolError && error.status < 500) throw error;
      if (failures === 0) note("The host is away. Waiting for it…");
      page = { ...page, lines: [] };
      await delay(backoffMs(failures++, 250, 5_000));
    }
  }
}

export function addLogsCommand(program: Command): void {
  jsonCommand(program, "logs <agent>", "show what an agent's runner has written")
    .option("-f, --follow", "keep showing new lines, also through restarts")
    .option("-n, --lines <n>", "how many of the latest lines, up to 1000", wholeNumber, 200)
    .action(logs);
}
