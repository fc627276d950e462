import { basename, normalize } from "node:path";
import { BUILTINS } from "./builtins.ts";
import { destructionBy, isRecursive } from "./destructive.ts";
import type { Reader } from "./handler.ts";
import { SHELLS } from "./shells.ts";
import { type Arg, literal } from "./words.ts";
import { WRAPPERS } from "./wrappers.ts";

const HANDLERS = new Map([...BUILTINS, ...SHELLS, ...WRAPPERS]);

const INSTALLED = /^\/(usr|bin|sbin|opt)\//;
const WALKS_FOLDERS = /^(tar|rg|mv|rsync)$/;
const CAN_WALK_FOLDERS = /^([ef]?grep|cp|rm|zip|diff|scp|chmod|chown)$/;
const SEARCHES = /^(rg|[ef]?grep)$/;

function mentionArguments(name: string, args: Arg[], { findings }: Reader): void {
  const isArchiving = name === "cp" && args.some(({ text }) => /^(-[a-z]*a|--archive)/.test(text ?? ""));
  const walks = WALKS_FOLDERS.test(name) || isArchiving || (CAN_WALK_FOLDERS.test(name) && isRecursive(args));
  for (const arg of args) findings.mention(arg, walks ? "tree" : "argument");
  // Given only a pattern, it searches the folder that it is in.
  if (walks && SEARCHES.test(name) && args.filter(({ start }) => !start.startsWith("-")).length < 2)
    findings.mention(literal("."), "tree");
}

/** Reads one simple command, and whatever it runs in turn. */
export function readCommand(words: Arg[], reader: Reader): void {
  const [first, ...args] = words;
  const { findings } = reader;
  if (!first) return;
  findings.commands.push(words.map(({ text }) => text));
  if (first.text === null) {
    findings.dangerous("a command's name is computed");
    return;
  }
  const isFile = first.text.includes("/") && !INSTALLED.test(normalize(first.text));
  if (isFile || /\.(ba)?sh$/.test(first.text))
    findings.hidesCommands("it runs a script, or a file that may be one");
  if (isFile) findings.mention(first, "argument");

  // Some file systems ignore case.
  const name = basename(first.text).toLowerCase();
  const destruction = destructionBy(name, args, findings);
  if (destruction) findings.dangerous(destruction);
  const handler = HANDLERS.get(name);
  if (!handler) mentionArguments(name, args, reader);
  else if (name === first.text) handler(args, reader, name);
  // No spelling but its own reaches a builtin, so this one cannot move the shell.
  else findings.apart(() => handler(args, reader, name));
}
