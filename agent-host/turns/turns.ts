import { messageOf, RockpoolError } from "../../src/errors.ts";
import { ChatInput } from "../../src/openai/chat.ts";
import type { CloudFrame, HostFrame, TurnStart } from "../../src/protocol/frames.ts";
import type { Outcome } from "../../src/turns/events.ts";
import { cancellation, endedBy, interruption } from "../../src/turns/outcomes.ts";
import { asRunnerError } from "../runners/failures.ts";
import { Feed } from "./feed.ts";
import { Journal } from "./journal.ts";
import { TurnRun } from "./turn-run.ts";

interface HeldTurn {
  start: TurnStart;
  feed: Feed;
  /** The input so far, until all of it has arrived. */
  parts?: string[];
  run?: TurnRun;
}

function setUp(turn: HeldTurn, setup: TurnStart["setup"]): void {
  if (turn.run) turn.run.setup = setup;
  else turn.start = { ...turn.start, setup };
}

function failedBy(failure: unknown): Outcome {
  if (failure instanceof RockpoolError) return endedBy(failure);
  return endedBy(asRunnerError(new Error(`The host could not run the turn: ${messageOf(failure)}`)));
}

/** The host's side of the turn protocol. It starts a turn at most once, and holds it until the Tenant has its end. */
export class Turns {
  readonly #held = new Map<string, HeldTurn>();
  readonly #journal: Journal;
  readonly #send: (frame: HostFrame) => void;
  readonly #execute: (run: TurnRun) => Promise<Outcome>;
  #isClosed = false;

  constructor(
    journalFolder: string,
    send: (frame: HostFrame) => void,
    execute: (run: TurnRun) => Promise<Outcome>,
  ) {
    this.#journal = new Journal(journalFolder);
    this.#send = send;
    this.#execute = execute;
  }

  runningFor(agentId: string): TurnRun[] {
    return Array.from(this.#held.values()).flatMap(({ start, run }) =>
      run && !run.signal.aborted && start.agent === agentId ? [run] : [],
    );
  }

  receive(frame: Extract<CloudFrame, { type: `turn.${string}` }>): void {
    const turn = this.#held.get(frame.turn);
    if (frame.type === "turn.start") {
      const held = turn ?? this.#hold(frame);
      held.feed.attach(frame.after);
      setUp(held, frame.setup);
      held.run?.approvals.askAgain();
      this.#advance(held);
    } else if (frame.type === "turn.setup") {
      if (turn) setUp(turn, frame.setup);
    } else if (frame.type === "turn.approval") {
      turn?.run?.approvals.receive(frame.approval);
    } else if (frame.type === "turn.input") {
      if (turn?.parts?.length !== frame.part) return;
      turn.parts.push(frame.input);
      this.#advance(turn);
    } else if (frame.type === "turn.credit") {
      turn?.feed.credit(frame.seq);
    } else if (frame.type === "turn.replay") {
      turn?.feed.attach(frame.after);
    } else {
      this.#drop(frame.turn);
    }
  }

  keepOnly(open: string[]): void {
    for (const id of [...this.#held.keys(), ...this.#journal.turnIds()])
      if (!open.includes(id)) this.#drop(id);
  }

  detachAll(): void {
    for (const { feed } of this.#held.values()) feed.detach();
  }

  close(): void {
    this.#isClosed = true;
    for (const { run } of this.#held.values())
      run?.finish(endedBy(interruption("its host's daemon was stopped")));
  }

  #hold(start: TurnStart): HeldTurn {
    const turn: HeldTurn = { start, feed: new Feed(start.turn, this.#send) };
    const earlier = this.#journal.read(start.turn);
    if (earlier || start.resume_only || start.after > 0) {
      turn.feed.append(
        earlier?.events ?? [],
        earlier?.outcome ?? endedBy(interruption("its host's daemon restarted")),
      );
    } else {
      turn.parts = [start.input];
    }
    this.#held.set(start.turn, turn);
    return turn;
  }

  /** Asks for the next part of the input, or runs the turn once it is whole. */
  #advance(turn: HeldTurn): void {
    const { start, parts, feed } = turn;
    if (!parts) return;
    if (parts.length < start.parts) {
      this.#send({ type: "turn.pull", turn: start.turn, part: parts.length });
      return;
    }
    turn.parts = undefined;
    try {
      if (this.#isClosed)
        throw new RockpoolError(
          "host_offline",
          "The turn never started, because its host was stopping. Send it again.",
        );
      const run = new TurnRun(
        start,
        ChatInput.parse(JSON.parse(parts.join(""))),
        this.#journal.begin(start.turn),
        feed,
        this.#send,
      );
      turn.run = run;
      void this.#run(run);
    } catch (error) {
      feed.append([], failedBy(error));
    }
  }

  async #run(run: TurnRun): Promise<void> {
    try {
      run.finish(await this.#execute(run));
    } catch (error) {
      run.finish(failedBy(error));
    }
  }

  #drop(id: string): void {
    const turn = this.#held.get(id);
    this.#held.delete(id);
    turn?.feed.detach();
    turn?.run?.finish(endedBy(cancellation("the control plane ended it")));
    this.#journal.forget(id);
  }
}
