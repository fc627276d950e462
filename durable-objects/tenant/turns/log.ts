import { and, asc, eq, gt, max, type SQL, sql } from "drizzle-orm";
import { Bell } from "../../../src/bell.ts";
import type { EndEvent, RunEvent } from "../../../src/turns/events.ts";
import type { TenantContext } from "../context.ts";
import { type TurnRow, turnPages } from "../schema.ts";

const PAGE_UNITS = 256 * 1024;

/** Under the 10 s after which an idle object hibernates, so that sleep never loses an event. */
const CHECKPOINT_MS = 5_000;

/**
 * A turn's events, as JSON lines. The newest are only in memory, so a short turn costs one write. After a
 * restart `count` falls back to the last saved page, and the host replays from there.
 */
export class TurnLog {
  readonly bell = new Bell();
  readonly turn: Pick<TurnRow, "id" | "userId" | "hostId">;
  /** The length of all its events. */
  units: number;
  isEnded: boolean;
  readers = 0;
  unreadSince = Date.now();
  /** The offset from which a replay has been asked for, so that a run of early frames asks once. */
  replayingFrom: number | null = null;
  /** Of the setup that its host was last sent. */
  setupHash: string | null = null;

  readonly #db: TenantContext["db"];
  #savedCount: number;
  #unsaved: string[] = [];
  #unsavedUnits = 0;
  #checkpoint: ReturnType<typeof setTimeout> | null = null;

  constructor(db: TenantContext["db"], turn: TurnRow) {
    this.#db = db;
    this.turn = turn;
    this.isEnded = turn.finishedAt !== null;
    const saved = db
      .select({ count: max(turnPages.mark), units: sql<number | null>`sum(length(${turnPages.data}))` })
      .from(turnPages)
      .where(this.#pagesAfter(0))
      .get();
    this.#savedCount = saved?.count ?? 0;
    this.units = saved?.units ?? 0;
  }

  get count(): number {
    return this.#savedCount + this.#unsaved.length;
  }

  append(events: (RunEvent | EndEvent)[]): void {
    for (const event of events) {
      const line = JSON.stringify({ seq: this.count + 1, ...event });
      this.#unsaved.push(line);
      this.#unsavedUnits += line.length;
      this.units += line.length;
      this.isEnded ||= event.type === "end";
      if (this.isEnded || this.#unsavedUnits >= PAGE_UNITS) this.save();
    }
    if (this.#unsaved.length > 0) this.#checkpoint ??= setTimeout(() => this.save(), CHECKPOINT_MS);
    this.bell.ring();
  }

  save(): void {
    if (this.#checkpoint !== null) clearTimeout(this.#checkpoint);
    this.#checkpoint = null;
    if (this.#unsaved.length === 0) return;
    this.#db
      .insert(turnPages)
      .values({ turnId: this.turn.id, kind: "events", mark: this.count, data: this.#unsaved.join("\n") })
      .run();
    this.#savedCount = this.count;
    this.#unsaved = [];
    this.#unsavedUnits = 0;
  }

  /**
   * Up to a page of the events after `after`, and the offset that follows them. A reader that is past the
   * end, because it saw events that a restart lost, still gets the `end` event.
   */
  read(after: number): { lines: string[]; next: number } {
    const from = this.isEnded ? Math.min(after, this.count - 1) : after;
    if (from >= this.#savedCount)
      return { lines: this.#unsaved.slice(from - this.#savedCount), next: Math.max(from, this.count) };
    const page = this.#db
      .select()
      .from(turnPages)
      .where(this.#pagesAfter(from))
      .orderBy(asc(turnPages.mark))
      .limit(1)
      .get();
    return page
      ? { lines: page.data.split("\n").slice(from - page.mark), next: page.mark }
      : { lines: [], next: this.count };
  }

  all(): string[] {
    const pages = this.#db
      .select()
      .from(turnPages)
      .where(this.#pagesAfter(0))
      .orderBy(asc(turnPages.mark))
      .all();
    return [...pages.flatMap((page) => page.data.split("\n")), ...this.#unsaved];
  }

  #pagesAfter(seq: number): SQL | undefined {
    return and(eq(turnPages.turnId, this.turn.id), eq(turnPages.kind, "events"), gt(turnPages.mark, seq));
  }
}

/** An open turn has one log, which everyone shares. */
export function logOf(tenant: TenantContext, turn: TurnRow): TurnLog {
  const log = tenant.logs.get(turn.id) ?? new TurnLog(tenant.db, turn);
  if (!log.isEnded) tenant.logs.set(turn.id, log);
  return log;
}
