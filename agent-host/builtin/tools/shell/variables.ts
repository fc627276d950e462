import type { Findings } from "./findings.ts";

/** These choose which program a name runs, load code into it, or hold a command for it to run. */
const STEERS_PROGRAMS = new RegExp(
  `^(${[
    "PATH|EXECIGNORE|ENV|SHELL|SHELLOPTS|POSIXLY_CORRECT|PROMPT_COMMAND|PS\\d|BASH\\w*|TEXTDOMAIN\\w*",
    "(LD|DYLD)_\\w+|GCONV_PATH|XDG_CONFIG_\\w+",
    "\\w*(PAGER|EDITOR|ASKPASS|BROWSER)|VISUAL|LESS\\w*|TAR_OPTIONS|RSYNC_RSH|RIPGREP_CONFIG_PATH|GH_CONFIG_DIR|MAKEFLAGS",
    "GIT_(?!AUTHOR_|COMMITTER_|TERMINAL_PROMPT$)\\w+",
    "NODE_(OPTIONS|PATH)|(npm_config|NPM_CONFIG)_\\w+|PYTHON(PATH|HOME|STARTUP)|PERL5?(OPT|LIB|DB)|RUBY(OPT|LIB)|_?JAVA_\\w*OPTIONS",
    // Bash evaluates what is put in these, and arithmetic can run a command.
    "S?RANDOM|SECONDS|OPTIND|HISTCMD|MAILCHECK|LINENO|DIRSTACK|PIPESTATUS|FUNCNAME|GROUPS|COPROC",
  ].join("|")})$`,
);

/** These change what a path means. Programs also read their settings from the home. */
const STEERS_PATHS = /^(HOME|PWD|CDPATH|GLOBIGNORE)$/;

/** Takes `NAME` or `NAME=value`, or null for a computed one. */
export function noteAssignment(findings: Findings, text: string | null): void {
  const name = /^([A-Za-z_]\w*)(\+?=|$)/.exec(text ?? "")?.[1];
  if (!name) findings.hidesCommands("it sets a variable whose name is computed");
  else if (/^BASH_(ALIASES|CMDS)$/.test(name)) findings.dangerous("it gives a command another meaning");
  else if (STEERS_PROGRAMS.test(name) || STEERS_PATHS.test(name)) findings.hidesCommands(`it sets ${name}`);
  if (!name || STEERS_PATHS.test(name)) findings.hidesPaths(`it sets ${name ?? "a computed variable"}`);
}
