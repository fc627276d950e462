import { createHash } from "node:crypto";
import type { ErrorCode, RockpoolError } from "../../src/errors.ts";
import { cancellation, endedBy } from "../../src/turns/outcomes.ts";
import type { TurnRun } from "../turns/turn-run.ts";

/** No retry cures these, and some runtimes would go on trying for minutes. */
const ENDS_THE_TURN: ErrorCode[] = ["budget_exceeded", "request_repeated", "provider_key_refused"];
/** Lets a turn whose last call has just succeeded hand in its reply. */
const LAST_WORDS_MS = 2_000;
const REMEMBERED_REQUESTS = 10_000;
const MOST_CANDIDATES = 64;

interface TurnRecord {
  /** How many times each request was made and answered, by its hash. Copies in flight together are not a loop. */
  made: Map<string, number>;
  /** Calls in flight, which may finish before a refusal ends the turn. Those begun after it are not waited for. */
  awaited: Set<TurnCall>;
  /** A refusal that may have been this turn's. */
  doom?: RockpoolError;
}

const records = new WeakMap<TurnRun, TurnRecord>();

function recordOf(turn: TurnRun): TurnRecord {
  const record = records.get(turn) ?? { made: new Map(), awaited: new Set() };
  records.set(turn, record);
  return record;
}

/** The turn that a call names. One that names none may belong to any of its agent's running turns. */
export function turnsOfCall(running: TurnRun[], named: string | string[] | undefined): TurnRun[] {
  if (!named) return running.slice(0, MOST_CANDIDATES);
  const turn = running.find(({ start }) => start.turn === named);
  if (!turn) throw cancellation("it has already ended, so it can make no more calls");
  return [turn];
}

/** One call, as the turns that it may belong to see it. */
export class TurnCall {
  readonly repeats: number;
  readonly #turns: TurnRun[];
  readonly #hash: string;

  constructor(turns: TurnRun[], body: Uint8Array) {
    const [only, another] = turns;
    // A runner that tried again could repeat what the caller has already read.
    if (!another && only?.modelFailure?.code === "turn_interrupted") throw only.modelFailure;
    this.#turns = turns;
    this.#hash = createHash("sha256").update(body).digest("base64");
    this.repeats = only ? Math.min(...turns.map((turn) => recordOf(turn).made.get(this.#hash) ?? 0)) : 0;
    for (const record of turns.map(recordOf)) if (!record.doom) record.awaited.add(this);
  }

  /** `isMain` is false for a call that a turn can do without, such as for embeddings. */
  end(failure: RockpoolError | undefined, isMain: boolean): void {
    const isFatal =
      failure && ENDS_THE_TURN.includes(failure.code) && (isMain || failure.code !== "provider_key_refused");
    const isSure = this.#turns.length === 1;
    for (const turn of this.#turns) {
      const record = recordOf(turn);
      record.awaited.delete(this);
      if (record.made.size >= REMEMBERED_REQUESTS) record.made.clear();
      if (isSure || !failure)
        record.made.set(this.#hash, Math.max(record.made.get(this.#hash) ?? 0, this.repeats + 1));
      if (isSure && isMain && turn.modelFailure?.code !== "turn_interrupted") turn.modelFailure = failure;
      if (isFatal) record.doom ??= failure;
      const { doom } = record;
      if (!doom) continue;
      if (isSure) turn.modelFailure = doom;
      if (record.awaited.size === 0) setTimeout(() => turn.finish(endedBy(doom)), LAST_WORDS_MS).unref();
    }
  }
}
