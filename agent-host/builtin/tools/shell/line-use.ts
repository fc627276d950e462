import { existsSync, readdirSync, statSync } from "node:fs";
import { isAbsolute } from "node:path";
import type { PathUse } from "../../../../src/policy/use.ts";
import { globToRegExp } from "../glob.ts";
import type { Located, Places } from "../places.ts";
import type { PreparedCall } from "../tool.ts";
import { HARMLESS_DEVICE } from "./destructive.ts";
import type { Dialect, Findings, Mention } from "./findings.ts";
import { readLine } from "./read-line.ts";

/** For all of a line's patterns together. */
const MOST_LISTED = 20_000;
const MOST_STARS = 3;
const PATH_UNITS = 4_096;

function attempt<T>(look: () => T, otherwise: T): T {
  try {
    return look();
  } catch {
    return otherwise;
  }
}

const from = (folder: string, path: string): string => (isAbsolute(path) ? path : `${folder}/${path}`);

/** The word, and the path that it may hold: `--file=x`, `-fx`, `@x` or `file://x`. */
function pathsIn(word: string, home: string): string[] {
  const inner = [
    /=@?(.+)/s,
    /^-[a-zA-Z]+?([./].*)/s,
    /^-[a-zA-Z](.+)/s,
    /^@(.+)/s,
    /^file:\/\/(.+)/is,
  ].flatMap((pattern) => pattern.exec(word)?.[1]?.replace(/^~(?=\/|$)/, () => home) ?? []);
  return [...new Set([word, ...inner])];
}

/** Gives what a pattern matches now, and the folders that are listed to find out. */
function globExpander(
  findings: Findings,
): (glob: string, folder: string) => { matches: string[]; listed: string[] } {
  let entries = 0;
  return (glob, folder) => {
    const listed: string[] = [];
    let matches = [isAbsolute(glob) ? "" : folder];
    for (const segment of glob.split("/").filter(Boolean)) {
      const wildcards = segment.replace(/\\./gs, "");
      if (!/[*?]/.test(wildcards)) {
        matches = matches.map((path) => `${path}/${segment.replace(/\\(.)/gs, "$1")}`);
        continue;
      }
      // Many stars would take long to match, so such a pattern is taken to match everything.
      const pattern = globToRegExp(wildcards.split("*").length > MOST_STARS + 1 ? "*" : segment);
      const isHidden = segment.startsWith(".");
      listed.push(...matches.map((path) => path || "/"));
      matches = matches.flatMap((path) => {
        const names = entries > MOST_LISTED ? [] : attempt(() => readdirSync(path || "/"), []);
        entries += names.length;
        return names
          .filter((name) => (isHidden || !name.startsWith(".")) && pattern.test(name))
          .map((name) => `${path}/${name}`);
      });
      if (entries > MOST_LISTED) {
        findings.hidesPaths("its patterns match too much to check");
        return { matches: [], listed };
      }
    }
    return { matches, listed };
  };
}

/** What a line would do, for the grant to judge. */
export function lineUse(line: string, places: Places, dialect: Dialect): NonNullable<PreparedCall["use"]> {
  const { home, workspace } = places;
  const isFolder = (path: string): boolean => attempt(() => statSync(path).isDirectory(), false);
  const findings = readLine(line, { dialect, home, workspace, isFolder });
  const expandGlob = globExpander(findings);
  const paths = new Map<string, PathUse>();
  const written: Located[] = [];

  const add = (path: string, { arg, role }: Pick<Mention, "arg" | "role">): void => {
    const key = `${role} ${path}`;
    if (HARMLESS_DEVICE.test(path) || path.length > PATH_UNITS || paths.has(key)) return;
    const located = places.locate(path, arg.source);
    const use = places.use(located, { writes: role === "writes", isTree: role === "tree" });
    // An argument such as /repos/owner is more likely text than a new folder at the root.
    const isText = /^(argument|tree)$/.test(role) && !existsSync(`/${located.real.split("/")[1]}`);
    paths.set(key, isText ? { ...use, isWithin: () => true } : use);
    if (role === "writes") written.push(located);
  };

  for (const mention of findings.mentions) {
    const { arg, folder, role } = mention;
    if (arg.text !== null) {
      const words = role === "reads" || role === "writes" ? [arg.text] : pathsIn(arg.text, home);
      for (const word of words.filter(Boolean)) add(from(folder, word), mention);
      continue;
    }
    const { matches, listed } = expandGlob(arg.glob ?? "", folder);
    for (const path of listed) add(path, { arg, role: role === "writes" ? role : "argument" });
    for (const path of matches) add(path, mention);
  }

  const { commands, danger, unseenCommands, unseenPaths } = findings;
  return {
    ...(danger ? { risk: "high", danger } : places.riskOfWriting(written)),
    runsCommands: true,
    subjects: commands,
    paths: [...paths.values()],
    unseenCommands,
    unseenPaths,
  };
}
