import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { findProgram, requires } from "../../../../test/support/requires.ts";
import { scratchFolder } from "../../../../test/support/scratch.ts";
import { readLine } from "./read-line.ts";

// These lines are run. Their PATH holds only stubs that log their names, and a few wrappers.

const STUBS = ["aa", "bb", "cc"];
const WRAPPERS = ["bash", "sh", "env", "timeout", "nice", "nohup", "xargs", "find"];
const RUNS = Number(process.env.SHELL_FUZZ_RUNS ?? 400);

const quoted = (text: string) => `'${text.replaceAll("'", "'\\''")}'`;

/** Each puts a line at `@`, at `%` in quotes, or a simple command at `^`. */
const FORMS = String.raw`
  aa; @ ¦ aa && @ ¦ ! aa || @ ¦ aa | @ ¦ ( @ ) ¦ { @; } ¦ @ & wait ¦ aa # bb⏎@ ¦ aa#; @ ¦ aa \⏎; @ ¦ time @
  ¦ if @; then bb; fi ¦ for i in 1; do @; done ¦ case a in a) @;; esac ¦ case $( @ ) in (a) ;; esac
  ¦ aa $( @ ) ¦ aa "$( @ )" ¦ aa ´@´ ¦ aa "´@´" ¦ aa <( @ ) ¦ v=$( @ ) ¦ export v="$( @ )" ¦ aa $(( $( @ ) + 1 ))
  ¦ aa §{u:-$( @ )} ¦ aa "§{u:-"$( @ )"}" ¦ aa "§{u:-'$( @ )'}" ¦ aa §{HOME#$( @ )} ¦ aa "§{HOME/a/´@´}" ¦ aa §{u:-<( @ )}
  ¦ aa <<E⏎$( @ )⏎E⏎bb ¦ aa <<-E⏎	'´@´'⏎	E⏎bb ¦ aa <<'E'⏎E⏎@ ¦ aa <<E⏎E\⏎⏎@⏎E ¦ aa <<E; @⏎E ¦ aa <<< $( @ )
  ¦ aa {a,$( @ )} ¦ aa [$( @ )] ¦ [[ a =~ ($( @ )) ]] ¦ [[ a == +($( @ )) ]] ¦ aa 2>"o$( @ )" ¦ aa $'\''; @ ¦ aa "\\"; @
  ¦ aa $(( @ ) ) ¦ aa "$\⏎( @ )" ¦ aa >&% ¦ aa '$( @ )' ¦ aa \$( @ )
  ¦ eval % ¦ sh -c % ¦ bash -ec % ¦ trap % EXIT ¦ echo % | sh ¦ v=%; $v ¦ v=%; eval "$v" ¦ command eval %
  ¦ v='a[$('%')]'; aa $((v)) ¦ v='a[$('%')]'; aa §{!v} ¦ v='a[$('%')]'; [ -v "$v" ] ¦ v='a[$('%')]'; read "$v"
  ¦ v='a[$('%')]'; [[ v -eq 1 ]] ¦ v='a[$('%')]'; aa §{HOME:v} ¦ OPTIND='a[$('%')]' ¦ PS4='$('%')'; set -x; aa
  ¦ env v=1 ^ ¦ timeout -k1 5 ^ ¦ nice -n1 nohup ^ ¦ command ^ ¦ (exec ^) ¦ echo a | xargs -n1 ^ ¦ v=1 2>o ^ ¦ aa &>o ^
  ¦ find . -maxdepth 0 -exec ^ \; ¦ f() { ^; }; f ¦ env -- ^ ¦ time -p ^`
  .split("¦")
  .map((form) => form.trim().replaceAll("⏎", "\n").replaceAll("´", "`").replaceAll("§", "$"));

const simple = fc.constantFrom(
  "cc",
  "cc x",
  "'c'c",
  'c""c',
  "\\cc",
  "$'\\x63'c",
  "{cc,x}",
  "c{c,}",
  "c?",
  "c\\\nc",
  "c$u'c'",
);
/** Stray syntax, to reach what the two parsers may disagree on. */
const noise = fc.option(
  fc.tuple(fc.nat(), fc.constantFrom(..."'\"\\`#(){}[]$;\n \t!", "\\\n", "$(", "${", "<<E")),
  { freq: 2 },
);

const line = fc
  .tuple(simple, fc.array(fc.constantFrom(...FORMS), { minLength: 1, maxLength: 3 }), noise)
  .map(([command, forms, stray]) => {
    const text = forms.reduce(
      (inner, form) => form.replace(/[@%^]/, (mark) => (mark === "%" ? quoted(inner) : inner)),
      command,
    );
    if (!stray) return text;
    const at = stray[0] % text.length;
    return text.slice(0, at) + stray[1] + text.slice(at);
  });

describe.each([
  ["bash", "bash", RUNS],
  ["dash", "posix", RUNS / 4],
] as const)("against the real %s", (name, dialect, runs) => {
  const shell = requires(findProgram(name), `${name} is not installed`);

  test("every command that runs was seen, or the line was flagged", {
    timeout: 90_000 + runs * 50,
  }, async () => {
    const home = scratchFolder("shell");
    const [bin, workspace, log] = ["bin", "workspace", "log"].map((each) => join(home, each));
    for (const folder of [bin, workspace]) mkdirSync(folder);
    for (const stub of STUBS)
      writeFileSync(join(bin, stub), `#!/bin/sh\necho ${stub} >> "$LOG"\n`, { mode: 0o755 });
    for (const wrapper of WRAPPERS)
      if (findProgram(wrapper)) symlinkSync(findProgram(wrapper), join(bin, wrapper));
    writeFileSync(join(workspace, "cc"), "");

    const everyForm = FORMS.map((form) => form.replace(/[@%^]/, "cc"));
    const missed: string[] = [];
    let seenToRun = 0;
    for (const text of [...everyForm, ...(await fc.sample(line, { numRuns: runs, seed: runs }))]) {
      const { commands, unseenCommands } = readLine(text, { dialect, home, workspace, isFolder: () => true });
      if (unseenCommands) continue;
      writeFileSync(log, "");
      spawnSync(shell, ["-c", text], {
        cwd: workspace,
        env: { PATH: bin, HOME: home, LOG: log },
        timeout: 10_000,
      });
      const ran = readFileSync(log, "utf8").split("\n").filter(Boolean);
      if (ran.some((stub) => !commands.some(([first]) => first === stub))) missed.push(text);
      if (ran.includes("cc")) seenToRun++;
    }
    expect(missed).toEqual([]);
    // Flagging every line would pass the check above.
    expect(seenToRun).toBeGreaterThan(FORMS.length / 2);
  });
});
