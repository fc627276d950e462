import { readlinkSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { judge } from "../../../src/policy/judge.ts";
import type { PathUse, ToolUse } from "../../../src/policy/use.ts";
import { RUNNER_TOOLS } from "../../../src/tools/runner-tools.ts";
import type { TurnContext } from "./tool.ts";

/** As many as Linux follows. */
const MOST_LINKS = 40;
/** Where a loop of links leads: in no allowed folder, and nothing can open it. */
const NOWHERE = "/dev/null/nowhere";

function linkTarget(path: string): string | undefined {
  try {
    return readlinkSync(path);
  } catch {
    return undefined;
  }
}

/** Where the system would go. Unlike `realpath` it follows a link to nothing, as a write would, and never fails. */
function followLinks(absolute: string): string {
  const ahead = absolute.split("/").reverse();
  let real = "/";
  let links = 0;
  for (let name = ahead.pop(); name !== undefined; name = ahead.pop()) {
    real = join(real, name);
    const target = linkTarget(real);
    if (target === undefined) continue;
    if (++links > MOST_LINKS) return NOWHERE;
    real = isAbsolute(target) ? "/" : dirname(real);
    ahead.push(...target.split("/").reverse());
  }
  return real;
}

export function isInside(folder: string, path: string): boolean {
  return path === folder || folder === "/" || path.startsWith(`${folder}/`);
}

/** Some file systems ignore case, and how an accent is written. */
const folded = (path: string): string => path.normalize().toLowerCase();

export interface Located {
  /** As the model wrote it. */
  shown: string;
  /** Absolute, with its links still in it. */
  named: string;
  real: string;
}

/** Tells where paths and path rules lead, as the disk is now. Make a new one for each look. */
export class Places {
  readonly home: string;
  readonly workspace: string;
  readonly #turn: Pick<TurnContext, "home" | "workspace" | "setup">;
  readonly #rules = new Map<string, Located>();

  constructor(turn: Pick<TurnContext, "home" | "workspace" | "setup">) {
    this.#turn = turn;
    this.home = followLinks(turn.home);
    this.workspace = followLinks(turn.workspace);
  }

  locate(path: string, shown = path): Located {
    const base = isAbsolute(path) ? "" : `${this.workspace}/`;
    let absolute = /^~(\/|$)/.test(path) ? this.home + path.slice(1) : base + path;
    // A link on the way to the home is the host's doing, such as /var on macOS.
    if (isInside(this.#turn.home, absolute)) absolute = this.home + absolute.slice(this.#turn.home.length);
    return { shown, named: resolve(absolute), real: followLinks(absolute) };
  }

  /** With `isTree`, it also touches all that lies below. */
  use({ shown, named, real }: Located, { writes = false, isTree = false } = {}): PathUse {
    return {
      shown,
      writes,
      isWithin: (text) => {
        const rule = this.#rule(text);
        // The agent can make links in its home, and one must not stretch a rule that allows.
        const folder = isInside(this.home, rule.named) ? rule.named : rule.real;
        // Allowing a way back in through an outside link would reveal that the link exists.
        return (
          isInside(folder, real) && [folder, rule.named, this.workspace].some((each) => isInside(each, named))
        );
      },
      mayBeWithin: (text) => {
        const rule = this.#rule(text);
        const paths = [folded(named), folded(real)];
        return [folded(rule.named), folded(rule.real)].some((folder) =>
          paths.some((path) => isInside(folder, path) || (isTree && isInside(path, folder))),
        );
      },
    };
  }

  riskOfWriting(paths: Located[]): Pick<Partial<ToolUse>, "risk" | "danger"> {
    const staysInside = paths.every(({ real }) => isInside(this.workspace, real));
    return staysInside ? {} : { risk: "high", danger: "it writes outside the workspace" };
  }

  /** For what a tool comes upon by itself, which no judgement of its call has covered. */
  mayRead(path: Located, tool: "file_read" | "file_search"): boolean {
    const use: ToolUse = { tool: RUNNER_TOOLS[tool], risk: "low", paths: [this.use(path)] };
    return judge(this.#turn.setup.grant, use).decision !== "block";
  }

  #rule(text: string): Located {
    const rule = this.#rules.get(text) ?? this.locate(text);
    this.#rules.set(text, rule);
    return rule;
  }
}
