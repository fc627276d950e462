import { appendFileSync, closeSync, mkdirSync, openSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { Outcome, RunEvent } from "../../src/turns/events.ts";
import { hasCode } from "../state/files.ts";

const HEADER = JSON.stringify({ version: 1 });
const SUFFIX = ".jsonl";
const Entry = z.union([RunEvent, z.object({ outcome: Outcome })]);

export interface JournalWriter {
  append(entries: z.infer<typeof Entry>[]): void;
  close(): void;
}

function readEntry(line: string): z.infer<typeof Entry> | undefined {
  try {
    return Entry.parse(JSON.parse(line));
  } catch {
    return undefined;
  }
}

/**
 * A file for each turn that the Tenant has not yet stored: a header, its events, then its outcome. Writes are
 * not synced. A power cut may cost partial text, but cannot repeat a turn: see `resume_only`.
 */
export class Journal {
  readonly #folder: string;

  constructor(folder: string) {
    this.#folder = folder;
    mkdirSync(folder, { recursive: true, mode: 0o700 });
  }

  turnIds(): string[] {
    return readdirSync(this.#folder).flatMap((name) =>
      name.endsWith(SUFFIX) ? [name.slice(0, -SUFFIX.length)] : [],
    );
  }

  begin(turnId: string): JournalWriter {
    const file = openSync(this.#path(turnId), "wx", 0o600);
    const writer: JournalWriter = {
      append: (entries) =>
        appendFileSync(file, entries.map((entry) => `${JSON.stringify(entry)}\n`).join("")),
      close: () => closeSync(file),
    };
    try {
      appendFileSync(file, `${HEADER}\n`);
    } catch (error) {
      writer.close();
      throw error;
    }
    return writer;
  }

  /** What an earlier daemon wrote, up to the first line that a crash cut short. */
  read(turnId: string): { events: RunEvent[]; outcome: Outcome | null } | undefined {
    let lines: string[];
    try {
      lines = readFileSync(this.#path(turnId), "utf8").split("\n");
    } catch (error) {
      if (hasCode(error, "ENOENT")) return undefined;
      throw error;
    }
    const events: RunEvent[] = [];
    for (const line of lines[0] === HEADER ? lines.slice(1) : []) {
      const entry = readEntry(line);
      if (!entry) break;
      if ("outcome" in entry) return { events, outcome: entry.outcome };
      events.push(entry);
    }
    return { events, outcome: null };
  }

  forget(turnId: string): void {
    rmSync(this.#path(turnId), { force: true });
  }

  #path(turnId: string): string {
    return join(this.#folder, turnId + SUFFIX);
  }
}
