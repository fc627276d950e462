import { isVital } from "./destructive.ts";
import { type Handler, handlersOf, joined, mentionAll, type Reader } from "./handler.ts";
import { type Parsed, parseOptions } from "./options.ts";
import { noteAssignment } from "./variables.ts";
import { type Arg, COMPUTED, literal } from "./words.ts";

const FIND_RUNS = /^-(exec|ok)(dir)?$/;
const FIND_TAKES_VALUE =
  /^-(i?name|i?path|i?regex|i?wholename|type|newer|[acm](time|min)|size|user|printf|m..depth)$/;

function runOperands({ operands }: Parsed, reader: Reader): void {
  reader.findings.apart(() => reader.command(operands));
}

function wrapper(described: string, run = runOperands): Handler {
  return (args, reader, name) => {
    const parsed = parseOptions(args, `${described} help version`);
    if (parsed) run(parsed, reader);
    else reader.findings.dangerous(`what ${name} would run cannot be told from its options`);
  };
}

/** For a wrapper whose command follows one operand of its own. */
function runAfterOne({ options, operands: [own, ...operands] }: Parsed, reader: Reader): void {
  runOperands({ options, operands: own?.isOne === false ? [COMPUTED] : operands }, reader);
}

function runWithVariables({ options, operands }: Parsed, reader: Reader): void {
  const { findings } = reader;
  const rest = operands[0]?.text === "-" ? operands.slice(1) : [...operands];
  while (rest[0]?.isOne && rest[0].start.includes("=")) noteAssignment(findings, rest.shift()?.start ?? null);
  const folder = options.get("C") ?? options.get("chdir");
  findings.apart(() => {
    if (folder) findings.changeFolder(folder);
    reader.command(rest);
  });
}

function withPlaceholders(args: Arg[], marks: (string | null)[]): Arg[] {
  return args.map((arg) =>
    marks.some((mark) => mark === null || (arg.text ?? mark).includes(mark))
      ? { ...COMPUTED, source: arg.source }
      : arg,
  );
}

function runXargs({ options, operands }: Parsed, reader: Reader): void {
  const marks = ["I", "i", "replace"]
    .flatMap((name) => options.get(name) ?? [])
    .map(({ text }) => (text === "" ? "{}" : text));
  mentionAll(
    ["a", "arg-file"].flatMap((name) => options.get(name) ?? []),
    reader,
  );
  const words = operands.length > 0 ? withPlaceholders(operands, marks) : [literal("echo")];
  runOperands({ options, operands: [...words, COMPUTED] }, reader);
}

const find: Handler = (args, reader) => {
  const { findings } = reader;
  const own: Arg[] = [];
  for (let index = 0; index < args.length; index++) {
    const arg = args[index] as Arg;
    const before = args[index - 1]?.text ?? "";
    const isValue = FIND_TAKES_VALUE.test(before) && !FIND_TAKES_VALUE.test(args[index - 2]?.text ?? "");
    if (isValue && arg.isOne && !FIND_RUNS.test(arg.text ?? "")) {
      if (before === "-newer") own.push(arg);
    } else if (FIND_RUNS.test(arg.text ?? "")) {
      const rest = args.slice(index + 1);
      const end = rest.findIndex(
        ({ text }, at) => text === ";" || (text === "+" && rest[at - 1]?.text === "{}"),
      );
      const words = end < 0 ? rest : rest.slice(0, end);
      if (arg.text?.endsWith("dir")) findings.hidesPaths("it runs a command in each folder that it finds");
      // A computed word could end the command, and begin another.
      if (words.some(({ text }) => text === null)) findings.hidesCommands("find has a computed argument");
      runOperands({ options: new Map(), operands: withPlaceholders(words, ["{}"]) }, reader);
      if (!isValue) index += words.length + 1;
    } else {
      if (arg.text === null && !/^[^-]/.test(arg.start))
        findings.hidesCommands("find has a computed argument");
      own.push(arg);
    }
  }
  mentionAll(own, reader);
  const isFiltered = args.some(({ text }) =>
    /^-(i?name|i?path|i?regex|empty|[acm](time|min)|size)$/.test(text ?? ""),
  );
  const roots = /^[^-]/.test(own[0]?.start ?? "") ? own : [literal(".")];
  if (
    !isFiltered &&
    args.some(({ text }) => text === "-delete") &&
    roots.some((root) => isVital(root, findings))
  )
    findings.dangerous("it deletes the workspace, the home or a system folder");
};

/** Programs that run another command, with the options that each is known to take. */
export const WRAPPERS = handlersOf({
  "nohup busybox toybox unbuffer": wrapper(""),
  exec: wrapper("c l"),
  env: wrapper("i 0 v u: C: ignore-environment null unset: chdir:", runWithVariables),
  timeout: wrapper("v f p k: s: verbose foreground preserve-status kill-after: signal:", runAfterOne),
  nice: wrapper("n: adjustment: 0 1 2 3 4 5 6 7 8 9"),
  ionice: wrapper("t c: n: ignore class: classdata:"),
  stdbuf: wrapper("i: o: e: input: output: error:"),
  setsid: wrapper("c f w ctty fork wait"),
  time: wrapper("p v q f: portability verbose quiet format:"),
  taskset: wrapper("a c all-tasks cpu-list", runAfterOne),
  chrt: wrapper("b f i o r batch fifo idle other rr", runAfterOne),
  "sudo doas": wrapper("E H n S k u: g:", runWithVariables),
  flock: wrapper("s x e n o u F w: E: shared exclusive nonblock close timeout:", (parsed, reader) => {
    const [, option, text] = parsed.operands;
    mentionAll(parsed.operands.slice(0, 1), reader);
    if (option?.text === "-c" || option?.text === "--command") reader.line(text?.text ?? null, "posix");
    else runAfterOne(parsed, reader);
  }),
  watch: wrapper("t g e c d:: n: interval:", ({ operands }, reader) =>
    reader.line(joined(operands), "posix"),
  ),
  xargs: wrapper(
    "0 r t x a: d: E: I: L: n: P: s: e:: i:: l:: null no-run-if-empty verbose arg-file: delimiter: max-args: max-procs: replace::",
    runXargs,
  ),
  find,
  git: (args, reader) => {
    const isHarmless = (setting: Arg | undefined): boolean =>
      /^(user|color|init|advice)\.|^commit\.gpgsign=/i.test(setting?.start ?? "");
    const parsed = parseOptions(
      args,
      "P p C: c: no-pager bare version help git-dir: work-tree: no-optional-locks",
    );
    const leading = args.slice(0, args.length - (parsed?.operands.length ?? 0));
    if (!parsed || leading.some(({ text }, index) => text === "-c" && !isHarmless(leading[index + 1])))
      reader.findings.hidesCommands("its options can make git run any command");
    mentionAll(args, reader);
  },
  "parallel script chroot unshare nsenter setpriv setarch prlimit bwrap strace ltrace gdb valgrind fakeroot run-parts screen tmux at batch crontab sg newgrp systemd-run start-stop-daemon":
    (args, reader, name) => {
      reader.findings.hidesCommands(`${name} runs other commands`);
      mentionAll(args, reader);
    },
});
