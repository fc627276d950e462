import type { ApiClient } from "../../src/api/client.ts";
import { BUILTIN_BACKEND } from "../../src/backends/definition.ts";
import { messageOf, RockpoolError } from "../../src/errors.ts";
import type { Policy } from "../../src/policy/policy.ts";
import type { Attachment, TurnEvent } from "../../src/turns/events.ts";
import { ApprovalPrompts, type AskPerson } from "./approval-prompts.ts";
import { saveHint, saveInto, uploadFiles } from "./attachments.ts";
import { api } from "./credentials.ts";
import { followTurn } from "./follow-turn.ts";
import { type JsonOption, note, printJson } from "./output.ts";
import { ReplyPrinter } from "./reply-printer.ts";

export interface ChatOptions extends JsonOption, Pick<Policy, "autonomy" | "profile"> {
  agent?: string;
  conversation?: string;
  attach?: string[];
  save?: string;
}

/** Whoever is watching. */
interface Person {
  ask: AskPerson;
  /** Resolves when output would not disturb their typing. */
  whenIdle?(): Promise<void>;
}

/** One conversation. A message is sent at once, even during a reply, and replies are shown in order. */
export class ChatSession {
  conversationId: string | undefined;
  printer = new ReplyPrinter();
  readonly #client: ApiClient = api();
  readonly #options: ChatOptions;
  readonly #person: Person;
  readonly #openTurns = new Set<string>();
  #attachments: string[] = [];
  #submitted: Promise<unknown> = Promise.resolve();
  #shown: Promise<unknown> = Promise.resolve();

  constructor(options: ChatOptions, person: Person) {
    this.#options = options;
    this.#person = person;
    this.conversationId = options.conversation;
  }

  /** The files go with the next message that is accepted. */
  async attach(paths: string[]): Promise<void> {
    this.#attachments = await uploadFiles(this.#client, paths);
  }

  /** Throws if the turn does not complete. */
  say(message: string): Promise<void> {
    const submitted = this.#submitted.then(() => this.#submit(message));
    const shown = this.#shown.then(async () => this.#follow(await submitted));
    this.#submitted = submitted.catch(() => {});
    this.#shown = shown.catch(() => {});
    return shown;
  }

  /** False if no reply was being written. The latest goes first, or it would start as the one before it ends. */
  stopReplies(): boolean {
    const ids = [...this.#openTurns].reverse();
    this.#openTurns.clear();
    const cancel = async (): Promise<void> => {
      for (const id of ids) await this.#client.call("POST /api/turns/{id}/cancel", { params: { id } });
    };
    cancel().catch((error: unknown) => note(messageOf(error)));
    return ids.length > 0;
  }

  async #follow(id: string): Promise<void> {
    const printer = new ReplyPrinter();
    const prompts = new ApprovalPrompts(this.#client, this.#person.ask);
    this.printer = printer;
    const take = async (event: TurnEvent): Promise<void> => {
      await this.#person.whenIdle?.();
      if (event.type === "approval") {
        printer.makeWay();
        prompts.take(event);
      }
      if (event.type === "file") printer.aside(await this.#receive(event));
      if (!this.#options.json) printer.print(event);
    };
    const end = await followTurn(this.#client, id, take).finally(async () => {
      this.#openTurns.delete(id);
      await prompts.withdrawAll();
      await this.#person.whenIdle?.();
      printer.endLine();
    });
    if (this.#options.json) printJson(await this.#client.call("GET /api/turns/{id}", { params: { id } }));
    if (end.status === "interrupted") await prompts.pointToPending(id);
    if (end.error) throw RockpoolError.from(end.error);
  }

  async #receive(file: Attachment): Promise<string> {
    if (this.#options.save === undefined) return saveHint(file);
    try {
      return `[file] Saved ${await saveInto(this.#client, this.#options.save, file)}`;
    } catch (error) {
      process.exitCode = 1;
      return `[file] Not saved: ${messageOf(error)}\n${saveHint(file)}`;
    }
  }

  async #submit(message: string): Promise<string> {
    const client = this.#client;
    const { agent: model = BUILTIN_BACKEND, autonomy, profile } = this.#options;
    const id =
      this.conversationId ??
      (await client.call("POST /api/conversations", { body: { model } })).conversation.id;
    try {
      const policy = (autonomy ?? profile) && { autonomy, profile };
      const body = { conversation_id: id, message, attachments: this.#attachments, policy };
      const { turn } = await client.call("POST /api/turns", { body });
      this.conversationId = id;
      this.#attachments = [];
      this.#openTurns.add(turn.id);
      return turn.id;
    } catch (error) {
      // A refused first message would leave an empty conversation in the list.
      if (!this.conversationId)
        await client.call("DELETE /api/conversations/{id}", { params: { id } }).catch(() => {});
      throw error;
    }
  }
}
