import { type Handler, handlersOf, mentionAll } from "./handler.ts";
import { parseOptions } from "./options.ts";
import { readShellOptions } from "./shells.ts";
import { noteAssignment } from "./variables.ts";
import { type Arg, COMPUTED, literal } from "./words.ts";

export const EVALUATES = "bash may evaluate a variable's text here, which can run a command";

/** A glob lists what it matches, whichever command it is given to. */
const opensNothing: Handler = (args, reader) =>
  mentionAll(
    args.filter(({ glob }) => glob),
    reader,
  );

const nameOf = ({ text, start, isOne }: Arg): string | null =>
  text ?? (isOne && start.includes("=") ? start : null);

/** For a builtin whose operands name variables. An option that is not described makes arrays or references. */
function setsVariables(described: string): Handler {
  return (args, { findings }) => {
    const parsed = parseOptions(args, described);
    if (!parsed) findings.hidesCommands(EVALUATES);
    for (const arg of parsed?.operands ?? []) noteAssignment(findings, nameOf(arg));
  };
}

/** `test -v 'a[$(command)]'` runs the command, so what matters is whether an argument could be that `-v`. */
const test: Handler = (given, reader, name) => {
  const args = name === "[" ? given.slice(0, -1) : given;
  const mayAskForVariable = args.some(({ text, isOne }, index) => {
    const next = args[index + 1];
    const mayBeSubscripted = next !== undefined && (next.text?.includes("[") ?? true);
    return !isOne || ((text === null || text === "-v") && mayBeSubscripted);
  });
  if (mayAskForVariable) reader.findings.hidesCommands(EVALUATES);
  mentionAll(
    args.filter(({ text, glob }) => text !== null || glob),
    reader,
  );
};

/** The shell's own commands that can run another, or change what later ones mean. */
export const BUILTINS = handlersOf({
  "echo : true false exit return shift break continue sleep seq basename dirname tr type which": opensNothing,
  "command builtin": (args, reader) => {
    const parsed = parseOptions(args, "p v V");
    if (!parsed?.options.has("v") && !parsed?.options.has("V"))
      reader.command(parsed?.operands ?? [COMPUTED]);
  },
  cd: (args, { findings }) => {
    const operands = parseOptions(args, "L P")?.operands ?? [COMPUTED];
    if (args.length > operands.length) findings.hidesPaths("it gives cd an option");
    findings.changeFolder(operands[0] ?? literal(findings.surroundings.home));
  },
  "pushd popd": (args, { findings }) => {
    const [folder = COMPUTED] = args;
    findings.perhaps(() => findings.changeFolder(/^[^-+]/.test(folder.start) ? folder : COMPUTED));
  },
  "export readonly declare typeset local": setsVariables("x r g p"),
  unset: setsVariables("v f"),
  read: setsVariables("r s d: n: N: p: t: u:"),
  getopts: (args, { findings }) => noteAssignment(findings, args[0]?.isOne ? (args[1]?.text ?? null) : null),
  printf: (args, reader, name) => {
    const parsed = parseOptions(args, "v:");
    if (!parsed || parsed.options.has("v")) reader.findings.hidesCommands("printf may set a variable");
    opensNothing(args, reader, name);
  },
  wait: (args, { findings }) => {
    const isJob = ({ source, text }: Arg): boolean =>
      /^"?\$!"?$/.test(source) || /^(%?\d+|-n)$/.test(text ?? "");
    if (!args.every(isJob)) findings.hidesCommands(EVALUATES);
  },
  "test [": test,
  "let mapfile readarray": (_args, { findings }) => findings.hidesCommands(EVALUATES),
  set: (args, reader) => void readShellOptions(args, reader),
  shopt: (_args, { findings }) => {
    findings.hidesCommands("it changes how the shell reads a line");
    findings.hidesPaths("it changes what a pattern matches");
  },
  "alias enable hash": (args, { findings }) => {
    if (args.some(({ text }) => text !== "-r")) findings.dangerous("it gives a command another meaning");
  },
  "fc bind compgen complete jobs": (args, { findings }, name) => {
    if (name !== "jobs" || args.some(({ text }) => !/^-[lprs]+$/.test(text ?? "")))
      findings.dangerous(`${name} can run any text as a command`);
  },
});
