import { type Command, parse, type Redirect, type SyntaxNode, type Word } from "unbash";
import { EVALUATES } from "./builtins.ts";
import { readCommand } from "./commands.ts";
import { isDevice } from "./destructive.ts";
import { type Dialect, Findings, type Surroundings } from "./findings.ts";
import { visitChildren } from "./flow.ts";
import type { Reader } from "./handler.ts";
import { faultOf, isBashOnly, noteTricks } from "./syntax.ts";
import { type Arg, expand } from "./words.ts";

/** Of commands that run commands, and of lines inside lines. */
const MOST_DEPTH = 16;
const MOST_COMMANDS = 2_000;

/** Walks a line's whole tree, so that no construct can hold a command unseen. */
class LineReader implements Reader {
  readonly findings: Findings;
  /** It has a function or a trap, which runs in whatever folder the shell is in by then. */
  hasDeferred = false;
  #dialect: Dialect;
  #depth = 0;
  readonly #functions: string[] = [];

  constructor(surroundings: Surroundings) {
    this.findings = new Findings(surroundings);
    this.#dialect = surroundings.dialect;
  }

  command(words: Arg[]): void {
    if (this.#functions.includes(words[0]?.text ?? ""))
      this.findings.dangerous("it has a function that calls itself, as a fork bomb does");
    this.#nested(() => readCommand(words, this));
  }

  line(text: string | null, dialect?: Dialect): void {
    const outer = this.#dialect;
    this.#dialect = dialect ?? outer;
    if (text === null) this.findings.dangerous("it runs computed text as a command");
    else if (dialect) this.findings.apart(() => this.#visit(parse(text)));
    else this.#visit(parse(text));
    this.#dialect = outer;
  }

  deferred(read: () => void): void {
    this.hasDeferred = true;
    this.findings.perhaps(read);
  }

  #nested(read: () => void): void {
    if (this.#depth >= MOST_DEPTH || this.findings.commands.length >= MOST_COMMANDS) {
      this.findings.dangerous("it has too many commands to judge");
      this.findings.commands.push([null]);
      return;
    }
    this.#depth++;
    read();
    this.#depth--;
  }

  #visit(node: SyntaxNode): void {
    const { findings } = this;
    const children = (): void => visitChildren(node, findings, (child) => this.#visit(child));
    if (this.#dialect === "posix" && isBashOnly(node))
      findings.dangerous("it uses bash's syntax in a plain sh");
    const fault = faultOf(node);
    if (fault) findings.dangerous(`it cannot be parsed (${fault})`);
    noteTricks(node, findings);
    if (node.type === "For" || node.type === "Select")
      for (const arg of (node.wordlist ?? []).flatMap((word) => this.#expand(word)))
        if (arg.text !== null || arg.glob) findings.mention(arg, "argument");

    if (node.type === "Function") {
      this.#functions.push(node.name.value);
      this.deferred(children);
      this.#functions.pop();
    } else {
      children();
    }
    if (node.type === "Command") this.command(this.#wordsOf(node));
    if (node.type === "Redirect") this.#redirect(node);
  }

  #expand(word: Word): Arg[] {
    const { folders, surroundings } = this.findings;
    return expand(word, { HOME: surroundings.home, PWD: folders.length === 1 ? folders[0] : undefined });
  }

  #wordsOf({ name, args }: Command): Arg[] {
    return (name ? [name, ...args] : []).flatMap((word) =>
      word.type === "Word"
        ? this.#expand(word)
        : { source: word.text, text: null, start: `${word.name}=`, isOne: true },
    );
  }

  #redirect({ operator, target }: Redirect): void {
    const { findings } = this;
    for (const arg of target ? this.#expand(target) : []) {
      if (operator.endsWith("&") && /^(\d+-?|-)$/.test(arg.text ?? "")) continue;
      // Bash expands the name after `>&` twice.
      if (operator === ">&" && !/^[\w./-]+$/.test(arg.text ?? "")) findings.dangerous(EVALUATES);
      const writes = operator.includes(">");
      if (writes && isDevice(arg.start)) findings.dangerous("it writes to a device");
      findings.mention(arg, writes ? "writes" : "reads");
    }
  }
}

/** Finds what a line would run and open, without running any of it. */
export function readLine(line: string, surroundings: Surroundings): Findings {
  const reader = new LineReader(surroundings);
  const { findings } = reader;
  try {
    reader.line(line);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    findings.dangerous("it is nested too deeply to judge");
  }
  if (reader.hasDeferred && findings.hasMoved)
    findings.hidesPaths("it changes folder, and has a function or a trap");
  return findings;
}
