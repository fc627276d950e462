import { readdir, stat } from "node:fs/promises";
import { basename, join, relative } from "node:path";
import { createContext, Script } from "node:vm";
import type * as z from "zod";
import { messageOf } from "../../../../src/errors.ts";
import { truncate } from "../../../../src/text/characters.ts";
import { RUNNER_TOOLS } from "../../../../src/tools/runner-tools.ts";
import { hasCode } from "../../../state/files.ts";
import { globToRegExp } from "../glob.ts";
import { masked } from "../output.ts";
import type { Located, Places } from "../places.ts";
import type { RunnerTool, TurnContext } from "../tool.ts";
import { atPath, readWhole } from "./access.ts";

const MOST_FINDS = 100;
const LINE_UNITS = 240;
const SEARCHED_BYTES = 4 * 2 ** 20;
const MATCH_MS = 1_000;
const SEARCH_MS = 30_000;
/** Searched only when `path` names them. */
const SKIPPED_FOLDERS = [".git", "node_modules"];

type Search = z.output<typeof RUNNER_TOOLS.file_search.input>;

/** Only a script's time limit can stop a regular expression that is backtracking. */
function timeLimiter(): <T>(work: () => T) => T {
  const script = new Script("work()");
  const context = createContext();
  return (work) => {
    context.work = work;
    try {
      return script.runInContext(context, { timeout: MATCH_MS });
    } catch (error) {
      if (!hasCode(error, "ERR_SCRIPT_EXECUTION_TIMEOUT")) throw error;
      throw new Error("The pattern takes too long to match. Simplify it: avoid a repeat inside a repeat.");
    }
  };
}

function compile(field: string, make: () => RegExp): RegExp {
  try {
    return make();
  } catch (error) {
    throw new Error(`\`${field}\` is not valid: ${messageOf(error).split(": ").at(-1)}.`);
  }
}

/** The regular files that the grant lets it read. It follows no link. */
async function* filesUnder(folder: Located, places: Places): AsyncGenerator<Located> {
  const entries = await readdir(folder.real, { withFileTypes: true }).catch(() => []);
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const { name } = entry;
    const path = {
      shown: join(folder.shown, name),
      named: join(folder.named, name),
      real: join(folder.real, name),
    };
    if (!places.mayRead(path, "file_search")) continue;
    if (entry.isFile()) yield path;
    else if (entry.isDirectory() && !SKIPPED_FOLDERS.includes(name)) yield* filesUnder(path, places);
  }
}

async function search(
  { pattern, glob, ignore_case }: Search,
  root: Located,
  places: Places,
  turn: TurnContext,
): Promise<string> {
  const lineTest = pattern && compile("pattern", () => new RegExp(pattern, ignore_case ? "i" : ""));
  const nameTest = glob && compile("glob", () => globToRegExp(glob.replace(/^\.\//, "")));
  const limited = timeLimiter();
  const deadline = Date.now() + SEARCH_MS;
  const finds: string[] = [];
  let unread = 0;

  for await (const file of (await stat(root.real)).isDirectory() ? filesUnder(root, places) : [root]) {
    turn.signal.throwIfAborted();
    if (Date.now() > deadline) return [...finds, "[Time ran out. Search a smaller folder.]"].join("\n");
    const name = glob?.includes("/") ? relative(root.real, file.real) : basename(file.real);
    if (nameTest && !limited(() => nameTest.test(name))) continue;
    if (lineTest) {
      const bytes = await readWhole(file.real, SEARCHED_BYTES).catch(() => null);
      if (!bytes) unread++;
      if (!bytes || bytes.includes(0)) continue;
      const lines = bytes.toString().split(/\r?\n/);
      const found = limited(() => [...lines.keys()].filter((index) => lineTest.test(lines[index] ?? "")));
      for (const index of found.slice(0, MOST_FINDS + 1))
        finds.push(`${file.shown}:${index + 1}: ${truncate(masked(lines[index] ?? "", turn), LINE_UNITS)}`);
    } else {
      finds.push(file.shown);
    }
    if (finds.length > MOST_FINDS)
      return [...finds.slice(0, MOST_FINDS), "[There is more. Narrow the search.]"].join("\n");
  }
  const skipped = unread > 0 ? `\n[Files that were too large or could not be read: ${unread}.]` : "";
  return (finds.join("\n") || "Nothing matches.") + skipped;
}

export const fileSearchTool: RunnerTool<typeof RUNNER_TOOLS.file_search.input> = {
  spec: RUNNER_TOOLS.file_search,
  prepare: (input, call) =>
    atPath(call, input.path ?? ".", "reads", async (root, places) => {
      if (!input.pattern && !input.glob) throw new Error("Give `pattern`, `glob` or both.");
      return { output: await search(input, root, places, call) };
    }),
};
