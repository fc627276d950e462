import type { ToolUse, Words } from "./use.ts";

const baseName = (command: string): string => command.slice(command.lastIndexOf("/") + 1);

/** For a rule that allows: the words must begin exactly so. */
export function certainlyIs(words: Words, pattern: string): boolean {
  return pattern.split(/ +/).every((word, index) => words[index] === word);
}

/** For a rule that forbids: the command from any folder, with the rule's other words in order among its arguments. */
export function mayBe([command, ...rest]: Words, pattern: string): boolean {
  const [name = "", ...wanted] = pattern.split(/ +/);
  if (command === undefined) return false;
  if (command === null) return true;
  // Some file systems ignore case.
  if (baseName(command).toLowerCase() !== baseName(name).toLowerCase()) return false;
  if (rest.includes(null)) return true;
  return rest.reduce((found, word) => found + Number(word === wanted[found]), 0) === wanted.length;
}

/** The rules that name this tool, each as what follows its colon, or null for the whole tool. */
export function scopesFor(rules: string[] = [], tool: string): (string | null)[] {
  return rules.flatMap((rule) => {
    const colon = rule.indexOf(":");
    const name = colon < 0 ? rule : rule.slice(0, colon);
    const matches = name.endsWith("*") ? tool.startsWith(name.slice(0, -1)) : name === tool;
    return matches ? [colon < 0 ? null : rule.slice(colon + 1).trim()] : [];
  });
}

/** Whether `always_ask` or `never_allow` may cover the call. */
export function mayCover(rules: string[] | undefined, use: ToolUse): boolean {
  return scopesFor(rules, use.tool.name).some(
    (scope) => scope === null || use.unseenCommands || use.subjects?.some((words) => mayBe(words, scope)),
  );
}

/** Whether `auto_approve` covers all of the call. A rule for a command does not cover redirecting it into a file. */
export function covers(rules: string[] | undefined, use: ToolUse): boolean {
  const scopes = scopesFor(rules, use.tool.name);
  if (scopes.includes(null)) return true;
  if (!use.subjects?.length || use.unseenCommands || use.unseenPaths) return false;
  if (use.paths?.some(({ writes }) => writes) && !scopesFor(rules, "file_write").includes(null)) return false;
  return use.subjects.every((words) => scopes.some((scope) => scope !== null && certainlyIs(words, scope)));
}

/** The narrowest rules that would cover this call and its like: a command by its subcommands, without their arguments. */
export function rulesToCover({ tool, subjects, runsCommands }: ToolUse): string[] {
  // A line such as `> file` has no command, and must not stand for every line.
  if (!subjects?.length) return runsCommands ? [] : [tool.name];
  const scopes = subjects.map(([first, ...rest]) => {
    const subcommands = rest.slice(0, 2);
    const end = subcommands.findIndex((word) => !/^[a-z][a-z-]*$/.test(word ?? ""));
    return [first, ...(end < 0 ? subcommands : subcommands.slice(0, end))].join(" ");
  });
  return [...new Set(scopes)].map((scope) => `${tool.name}:${scope}`);
}
