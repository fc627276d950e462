import type { Dialect } from "./findings.ts";
import { type Handler, handlersOf, joined, mentionAll, type Reader } from "./handler.ts";
import { parseOptions } from "./options.ts";
import type { Arg } from "./words.ts";

/** The options that leave the meaning of a line as it is. */
const PLAIN_LETTERS = /^[-+][abefnuvxCEc]*o?$/;
const PLAIN_NAMES = /^(errexit|nounset|pipefail|xtrace|verbose|noglob|noclobber|allexport|errtrace)$/;

const FED = "it feeds text to a shell";

/** Reads the options that `set` and a shell share. */
export function readShellOptions(args: Arg[], { findings }: Reader): { letters: string; operands: Arg[] } {
  const operands = [...args];
  let letters = "";
  while (/^[-+]/.test(operands[0]?.text ?? "")) {
    const text = operands.shift()?.text ?? "";
    if (text === "--" || text === "-") return { letters, operands };
    if (/^--(norc|noprofile)$/.test(text)) continue;
    const takesName = /^[-+]\w*[oO]$|^--(rcfile|init-file)$/.test(text) && operands.length > 0;
    const name = takesName ? operands.shift()?.text : "errexit";
    if (!PLAIN_LETTERS.test(text) || !PLAIN_NAMES.test(name ?? ""))
      findings.hidesCommands("it uses a shell option that can run more, or change how a line is read");
    if (!text.startsWith("--")) letters += text.slice(1);
  }
  if (operands[0]?.text === null && !/^[^-+]/.test(operands[0].start))
    findings.hidesCommands("it may set a computed shell option");
  return { letters, operands };
}

function runScript(args: Arg[], reader: Reader): void {
  const path = args[0]?.text;
  if (path === undefined || /(^|\/)(dev|proc)\//.test(path ?? "")) reader.findings.dangerous(FED);
  else if (path === null) reader.findings.dangerous("it runs a script whose name is computed");
  else reader.findings.hidesCommands("it runs a script");
  mentionAll(args, reader);
}

function shell(dialect: Dialect): Handler {
  return (args, reader) => {
    if (joined(args) === "--version") return;
    const { letters, operands } = readShellOptions(args, reader);
    if (letters.includes("c")) {
      reader.line(operands[0]?.text ?? null, dialect);
      mentionAll(operands.slice(2), reader);
    } else {
      runScript(letters.includes("s") ? [] : operands, reader);
    }
  };
}

const withoutDashes = (args: Arg[]): Arg[] => (args[0]?.text === "--" ? args.slice(1) : args);

/** Commands that run text as shell code. */
export const SHELLS = handlersOf({
  "bash rbash": shell("bash"),
  "sh dash ash hush": shell("posix"),
  "zsh ksh ksh93 mksh yash fish csh tcsh pwsh": (_args, { findings }, name) =>
    findings.dangerous(`lines for ${name} cannot be read`),
  "source .": (args, reader) => runScript(withoutDashes(args), reader),
  eval: (args, reader) => reader.line(joined(withoutDashes(args))),
  trap: (args, reader) => {
    const parsed = parseOptions(args, "l p P");
    const action = parsed ? parsed.operands[0]?.text : null;
    if (action !== undefined && action !== "-") reader.deferred(() => reader.line(action));
  },
});
