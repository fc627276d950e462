import { type JsonObject, objectOf, objectsOf, textOf } from "../../json.ts";
import {
  asAside,
  EMPTY,
  inputOf,
  kindOf,
  NO_RESULT,
  present,
  textPart,
  unlessEmpty,
  untranslatable,
} from "../common.ts";
import { OpenCalls } from "../open-calls.ts";
import { blocksOf } from "./content.ts";

export interface Turn {
  role: "user" | "assistant";
  content: JsonObject[];
}

/** Builds Anthropic's turns, which alternate, start with the user's, and give tool results before all else. */
class Turns {
  readonly #calls = new OpenCalls(/^[\w-]{1,64}$/);
  readonly #turns: Turn[] = [];
  #results: JsonObject[] = [];
  #said: JsonObject[] = [];

  user(blocks: JsonObject[]): void {
    for (const block of blocks) this.#said.push(block);
  }

  tool(message: JsonObject): void {
    const blocks = blocksOf(message);
    const id = this.#calls.answer(textOf(message.tool_call_id));
    if (id === undefined) {
      this.user([textPart("A tool's result:"), ...blocks]);
      return;
    }
    this.#results.push(
      present({
        type: "tool_result",
        tool_use_id: id,
        content: unlessEmpty(blocks.map(({ cache_control: _moved, ...block }) => block)),
        is_error: message.is_error === true || undefined,
        cache_control: blocks.findLast((block) => block.cache_control)?.cache_control,
      }),
    );
  }

  /**
   * Its reasoning is left out. Anthropic takes thinking back only with its signature, which OpenAI's format
   * does not keep, and newer models only if nothing before it has changed.
   */
  assistant(message: JsonObject): void {
    if (message.function_call) throw untranslatable("`function_call`", "messages");
    const said = blocksOf({ ...message, content: message.content || message.refusal });
    const calls = objectsOf(message.tool_calls);
    if (said.length + calls.length === 0) return;
    this.#endUserTurn();
    this.#add("assistant", [...said, ...calls.map((call) => this.#toolUse(call))]);
  }

  finish(): Turn[] {
    this.#endUserTurn();
    const last = this.#turns.at(-1);
    const block = last?.content.at(-1);
    // A last message of the assistant's is continued, and may not end in a space.
    if (last?.role === "assistant" && block?.type === "text") block.text = textOf(block.text).trimEnd();
    return this.#turns;
  }

  #toolUse(call: JsonObject): JsonObject {
    if (call.type === "custom") throw untranslatable("a custom tool's call", "messages");
    const { name, arguments: args } = objectOf(call.function);
    return { type: "tool_use", id: this.#calls.open(textOf(call.id)), name, input: inputOf(args) };
  }

  #endUserTurn(): void {
    const missing = this.#calls
      .abandon()
      .map((id) => ({ type: "tool_result", tool_use_id: id, content: NO_RESULT, is_error: true }));
    const blocks = [...this.#results, ...missing, ...this.#said];
    this.#results = [];
    this.#said = [];
    if (blocks.length > 0) this.#add("user", blocks);
    else if (this.#turns.length === 0) this.#add("user", [textPart(EMPTY)]);
  }

  #add(role: Turn["role"], content: JsonObject[]): void {
    const last = this.#turns.at(-1);
    if (last?.role !== role) this.#turns.push({ role, content });
    else for (const block of content) last.content.push(block);
  }
}

function isInstruction({ role }: JsonObject): boolean {
  return role === "system" || role === "developer";
}

function asideOf(block: JsonObject): JsonObject {
  return block.type === "text" ? { ...block, text: asAside(textOf(block.text)) } : block;
}

export function toTurns(messages: JsonObject[]): { system: JsonObject[]; turns: Turn[] } {
  const first = messages.findIndex((message) => !isInstruction(message));
  const start = first === -1 ? messages.length : first;
  const turns = new Turns();
  for (const message of messages.slice(start)) {
    if (isInstruction(message)) turns.user(blocksOf(message).map(asideOf));
    else if (message.role === "user") turns.user(unlessEmpty(blocksOf(message)) ?? [textPart(EMPTY)]);
    else if (message.role === "assistant") turns.assistant(message);
    else if (message.role === "tool") turns.tool(message);
    else throw untranslatable(`a message of ${kindOf(message.role)}`, "messages");
  }
  return { system: messages.slice(0, start).flatMap(blocksOf), turns: turns.finish() };
}
