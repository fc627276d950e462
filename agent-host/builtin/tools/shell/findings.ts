import { resolve } from "node:path";
import type { Words } from "../../../../src/policy/use.ts";
import type { Arg } from "./words.ts";

const MOST_FOLDERS = 8;
const MOST_MENTIONS = 5_000;

export type Dialect = "bash" | "posix";

export interface Surroundings {
  dialect: Dialect;
  home: string;
  workspace: string;
  isFolder(path: string): boolean;
}

/** A word that is, or may be, a path. */
export interface Mention {
  arg: Arg;
  /** Where the shell may be when it meets the word. */
  folder: string;
  /** Only a redirection or a `cd` is known to take a path. */
  role: "reads" | "writes" | "argument" | "tree";
}

/** What a shell line would do, gathered as it is read. Of each kind of doubt, the first is kept. */
export class Findings {
  readonly surroundings: Surroundings;
  readonly commands: Words[] = [];
  readonly mentions: Mention[] = [];
  danger?: string;
  unseenCommands?: string;
  unseenPaths?: string;
  /** Where the shell may be now, and where it is instead if the last `cd` failed. */
  folders: string[];
  foldersIfFailed: string[] = [];
  /** How often this process has changed folder, and whether any has. */
  moves = 0;
  hasMoved = false;

  constructor(surroundings: Surroundings) {
    this.surroundings = surroundings;
    this.folders = [surroundings.workspace];
  }

  /** It is high risk, and nothing else that was found can be counted on. */
  dangerous(why: string): void {
    this.danger ??= why;
    this.hidesCommands(why);
    this.hidesPaths(why);
  }

  hidesCommands(why: string): void {
    this.unseenCommands ??= why;
  }

  hidesPaths(why: string): void {
    this.unseenPaths ??= why;
  }

  mention(arg: Arg, role: Mention["role"]): void {
    if (arg.text === null && arg.glob === undefined)
      this.hidesPaths(role === "writes" ? "it writes to a computed name" : "it may open a computed name");
    else if (this.mentions.length >= MOST_MENTIONS) this.dangerous("it has too many words to judge");
    else for (const folder of this.folders) this.mentions.push({ arg, folder, role });
  }

  changeFolder(to: Arg): void {
    const { text } = to;
    this.moves++;
    this.hasMoved = true;
    this.mention(to, "reads");
    if (text === null || text === "-") {
      this.hidesPaths("it changes to a computed folder");
      return;
    }
    const before = this.folders;
    this.folders = before.map((folder) => resolve(folder, text));
    this.foldersIfFailed.push(
      ...before.filter((folder) => !this.surroundings.isFolder(resolve(folder, text))),
    );
  }

  /** From here on, the shell may also be in these. */
  mayBeIn(others: string[]): void {
    const folders = [...new Set([...this.folders, ...others])];
    if (folders.length > MOST_FOLDERS) this.hidesPaths("it changes folder too often to follow");
    this.folders = folders.slice(0, MOST_FOLDERS);
  }

  /** For what may not run at all. */
  perhaps(read: () => void): void {
    const before = this.folders;
    read();
    this.mayBeIn(before);
  }

  /** For what runs in a process of its own, whose `cd` ends with it. */
  apart(read: () => void): void {
    const { folders, foldersIfFailed, moves } = this;
    this.foldersIfFailed = [];
    read();
    Object.assign(this, { folders, foldersIfFailed, moves });
  }
}
