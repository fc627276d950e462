import type { Risk, ToolSpec } from "../tools/tool.ts";

/** A command and its arguments. Null stands for words that are known only when it runs. */
export type Words = (string | null)[];

export interface PathUse {
  /** As the model wrote it. */
  shown: string;
  writes: boolean;
  /** Whether it certainly lies in the place that a path rule names. */
  isWithin(rule: string): boolean;
  /** Whether it may, by its name, a link or a pattern. */
  mayBeWithin(rule: string): boolean;
}

/** What one call of a tool would do, as far as a policy cares. */
export interface ToolUse {
  tool: Pick<ToolSpec, "name" | "tier" | "permission">;
  /** This call's. Only a `low` one runs at `read_only`. */
  risk: Risk;
  /** Why a `high` one is, such as "it deletes a whole tree". */
  danger?: string;
  /** What a rule such as `browser:click` matches: the action, the host, or each command of a shell line. */
  subjects?: Words[];
  /** The subjects are commands. */
  runsCommands?: boolean;
  /** Why the subjects may not be all that it runs, such as "it runs a script". */
  unseenCommands?: string;
  paths?: PathUse[];
  /** Why the paths may not be all that it opens, such as "it writes to a computed name". */
  unseenPaths?: string;
  /** Why a person must be asked whatever the grant says. */
  mustAsk?: string;
}
