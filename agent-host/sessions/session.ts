import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import * as z from "zod";
import { RockpoolError } from "../../src/errors.ts";
import { type ChatInput, ChatMessage, isInstruction } from "../../src/openai/chat.ts";
import type { ReplyPart, RunEvent } from "../../src/turns/events.ts";
import { applyEvent } from "../../src/turns/reply.ts";
import { hasCode } from "../state/files.ts";
import { answerEveryCall, replyMessages } from "./messages.ts";
import { type Exchange, estimateTokens, newestWithin, shortenResults, withoutLargeImages } from "./window.ts";

/** The rest of the window is left for tool definitions, tool results and the reply. */
const PROMPT_SHARE = 0.75;
/** History is shown by whole exchanges, so a turn with long results would otherwise be forgotten by the next. */
const REPLY_SHARE = 0.5;

const StoredSession = z.object({
  version: z.literal(1),
  exchanges: z.array(z.object({ id: z.string().nullable(), messages: z.array(ChatMessage) })),
});

export interface SessionRequest {
  /** With none, nothing is read or kept. */
  session: string | null;
  exchange: string;
  instructions: string;
  context_tokens: number;
  input: ChatInput;
}

async function load(path: string): Promise<Exchange[]> {
  let text: string;
  try {
    text = await readFile(path, "utf8");
  } catch (error) {
    if (hasCode(error, "ENOENT")) return [];
    throw error;
  }
  if (/^\{"version":(?!1,)\d/.test(text)) {
    throw new RockpoolError(
      "runner_failed",
      "This session was written by a newer release. Upgrade `rockpool` on the host.",
    );
  }
  try {
    return StoredSession.parse(JSON.parse(text)).exchanges;
  } catch {
    // A power cut can damage it. The session goes on without its past, which is kept for its owner.
    await rename(path, `${path}.damaged`);
    return [];
  }
}

/** One turn's view of its session: what to show the model, and what to keep. */
export class History {
  readonly #request: SessionRequest;
  readonly #path: string | null;
  /** Everything that came before, and how many of its newest exchanges the model is shown. */
  readonly #past: Exchange[];
  #shown: number;
  readonly #reply: ReplyPart[] = [];

  constructor(request: SessionRequest, path: string | null, stored: Exchange[]) {
    this.#request = request;
    this.#path = path;
    const repeated = stored.findIndex(({ id }) => id === request.exchange);
    const sentHistory = request.input.messages.some(({ role }) => role === "assistant");
    this.#past = sentHistory ? [] : stored.slice(0, repeated < 0 ? undefined : repeated);
    const fixed = estimateTokens([
      { role: "system", content: request.instructions },
      ...request.input.messages,
    ]);
    const fitting = newestWithin(this.#past, request.context_tokens * PROMPT_SHARE - fixed).length;
    this.#shown = Math.max(fitting, this.#fewestShown);
  }

  /** A tool's result means nothing without the exchange that called the tool. */
  get #fewestShown(): number {
    const answersCall =
      this.#request.input.messages.find((message) => !isInstruction(message))?.role === "tool";
    return answersCall ? Math.min(1, this.#past.length) : 0;
  }

  /** The instructions, the past that fits, then the caller's messages. Those are never trimmed. */
  messages(): ChatMessage[] {
    const { instructions, input } = this.#request;
    const own: ChatMessage[] = instructions ? [{ role: "system", content: instructions }] : [];
    const past = this.#past.slice(this.#past.length - this.#shown).flatMap(({ messages }) => messages);
    if (past.length === 0) return [...own, ...input.messages];
    const said = input.messages.filter((message) => !isInstruction(message));
    return [...own, ...input.messages.filter(isInstruction), ...answerEveryCall([...past, ...said])];
  }

  /** Halves the past that is shown, for a model whose window is smaller than it was said to be. False if none is left. */
  showLess(): boolean {
    if (this.#shown === this.#fewestShown) return false;
    this.#shown = Math.max(this.#fewestShown, Math.floor(this.#shown / 2));
    return true;
  }

  record(event: RunEvent): void {
    applyEvent(this.#reply, event);
  }

  /** A turn that produced nothing is not kept, so that sending it again does not double the question. */
  async save(): Promise<void> {
    if (!this.#path || this.#reply.length === 0) return;
    const { input, exchange, context_tokens } = this.#request;
    const exchanges = structuredClone(this.#past);
    const said = input.messages.filter((message) => !isInstruction(message)).map(withoutLargeImages);
    const reply = replyMessages(this.#reply);
    shortenResults(reply, context_tokens * REPLY_SHARE);
    for (const message of [...said, ...reply]) {
      const last = exchanges.at(-1);
      if (last && message.role !== "user") last.messages.push(message);
      else exchanges.push({ id: null, messages: [message] });
    }
    const newest = exchanges.at(-1);
    if (newest) newest.id ??= exchange;
    const kept = exchanges.slice(-Math.max(1, newestWithin(exchanges, context_tokens).length));
    await mkdir(dirname(this.#path), { recursive: true, mode: 0o700 });
    await writeFile(`${this.#path}.new`, JSON.stringify({ version: 1, exchanges: kept }), { mode: 0o600 });
    await rename(`${this.#path}.new`, this.#path);
  }
}

const queues = new Map<string, Promise<unknown>>();

/** Runs a turn with its session's history, and keeps its reply however it ends. A session's turns take turns. */
export async function withSession<T>(
  folder: string,
  request: SessionRequest,
  work: (history: History) => Promise<T>,
): Promise<T> {
  if (request.session === null) return work(new History(request, null, []));
  const path = join(folder, `${request.session}.json`);
  const run = async (): Promise<T> => {
    const history = new History(request, path, await load(path));
    return work(history).finally(() => history.save());
  };
  // A cancelled turn may still be saving when the next one arrives.
  const result = (queues.get(path) ?? Promise.resolve()).then(run, run);
  queues.set(path, result);
  return result.finally(() => queues.get(path) === result && queues.delete(path));
}
