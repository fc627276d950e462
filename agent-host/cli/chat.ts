import { createInterface } from "node:readline";
import type { Command } from "commander";
import type { ApiClient } from "../../src/api/client.ts";
import { BUILTIN_BACKEND } from "../../src/backends/definition.ts";
import { messageOf, RockpoolError } from "../../src/errors.ts";
import { truncate } from "../../src/text/characters.ts";
import type { ReplyPart, TurnEvent } from "../../src/turns/events.ts";
import { applyEvent } from "../../src/turns/reply.ts";
import { api } from "./credentials.ts";
import { followTurn } from "./follow-turn.ts";
import { isInteractive, readStdin } from "./input.ts";
import { forTerminal, type JsonOption, jsonCommand, note, printJson, showStatus } from "./output.ts";

const EXIT_INTERRUPTED = 130;

interface ChatOptions extends JsonOption {
  agent?: string;
  conversation?: string;
}

/** The reply goes to stdout, and what the agent is doing to stderr. */
class ReplyPrinter {
  readonly #parts: ReplyPart[] = [];
  #isMidLine = false;

  print(event: TurnEvent): void {
    applyEvent(this.#parts, event);
    if (event.type === "text") {
      process.stdout.write(process.stdout.isTTY ? forTerminal(event.text) : event.text);
      this.#isMidLine = !event.text.endsWith("\n");
    } else if (event.type === "progress" && process.stderr.isTTY) {
      showStatus(event.progress < 100 ? `${event.message}…` : "");
    } else if (event.type === "tool_result") {
      const call = this.#parts.findLast((part) => part.type === "tool_call" && part.id === event.id);
      if (process.stdout.isTTY) this.endLine();
      const what = call?.type === "tool_call" ? `${call.name} ${truncate(call.arguments, 80)}` : "tool";
      note(
        `[${what}] ${event.is_error ? "failed: " : ""}${truncate(event.output.replace(/\s+/g, " "), 120)}`,
      );
    }
  }

  endLine(): void {
    if (this.#isMidLine) process.stdout.write("\n");
    this.#isMidLine = false;
  }
}

class Chat {
  conversationId: string | undefined;
  readonly #client: ApiClient = api();
  readonly #options: ChatOptions;
  #openTurn: string | undefined;

  constructor(options: ChatOptions) {
    this.#options = options;
    this.conversationId = options.conversation;
  }

  /** Throws if the turn does not complete. */
  async say(message: string): Promise<void> {
    const id = await this.#submit(message);
    const printer = new ReplyPrinter();
    this.#openTurn = id;
    const end = await followTurn(
      this.#client,
      id,
      (event) => this.#options.json || printer.print(event),
    ).finally(() => {
      this.#openTurn = undefined;
      printer.endLine();
    });
    if (this.#options.json) printJson(await this.#client.call("GET /api/turns/{id}", { params: { id } }));
    if (end.error) throw RockpoolError.from(end.error);
  }

  /** False if no reply was being written. */
  stopReply(): boolean {
    const id = this.#openTurn;
    this.#openTurn = undefined;
    if (id)
      this.#client
        .call("POST /api/turns/{id}/cancel", { params: { id } })
        .catch((error: unknown) => note(messageOf(error)));
    return id !== undefined;
  }

  async #submit(message: string): Promise<string> {
    const client = this.#client;
    const model = this.#options.agent ?? BUILTIN_BACKEND;
    const id =
      this.conversationId ??
      (await client.call("POST /api/conversations", { body: { model } })).conversation.id;
    try {
      const { turn } = await client.call("POST /api/turns", { body: { conversation_id: id, message } });
      this.conversationId = id;
      return turn.id;
    } catch (error) {
      // A refused first message would leave an empty conversation in the list.
      if (!this.conversationId)
        await client.call("DELETE /api/conversations/{id}", { params: { id } }).catch(() => {});
      throw error;
    }
  }
}

async function converse(chat: Chat): Promise<void> {
  note("Ctrl-C stops a reply, and Ctrl-D leaves.");
  const lines = createInterface({ input: process.stdin, output: process.stderr, prompt: "\n> " });
  let isOpen = true;
  lines.on("SIGINT", () => chat.stopReply() || lines.close());
  lines.on("close", () => {
    isOpen = false;
  });
  lines.prompt();
  for await (const line of lines) {
    if (line.trim()) await chat.say(line).catch((error: unknown) => note(messageOf(error)));
    if (isOpen) lines.prompt();
  }
  if (chat.conversationId) note(`\nGo on with: rockpool chat --conversation ${chat.conversationId}`);
}

export function addChatCommand(program: Command): void {
  jsonCommand(
    program,
    "chat [message...]",
    "talk to an agent. With no message, read it from a pipe or ask for it",
  )
    .option("-a, --agent <name>", `an agent's or a backend's name (default: ${BUILTIN_BACKEND})`)
    .option("-c, --conversation <id>", "go on with this conversation")
    .action(async (words: string[], options: ChatOptions) => {
      if (options.agent && options.conversation)
        throw new Error("A conversation already has its agent. Give --agent or --conversation.");
      const chat = new Chat(options);
      if (words.length === 0 && isInteractive()) return converse(chat);
      const message = words.length > 0 ? words.join(" ") : (await readStdin()).trimEnd();
      process.on("SIGINT", () => chat.stopReply() || process.exit(EXIT_INTERRUPTED));
      await chat.say(message);
    });
}
