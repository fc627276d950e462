import { type JsonObject, objectOf, textOf } from "../../json.ts";
import {
  asAside,
  EMPTY,
  kindOf,
  messagesOf,
  NO_RESULT,
  partsOf,
  present,
  textPart,
  unlessEmpty,
  untranslatable,
} from "../common.ts";
import { demandsThoughtSignatures, isClaude, isMistral } from "../models.ts";
import { OpenCalls } from "../open-calls.ts";
import { carriedBy } from "./carried.ts";
import { contentOf, isText, markLast, toParts } from "./content.ts";
import { shortName } from "./tools.ts";

/** What Google says to send with a call that its model did not make. */
const UNSIGNED = { google: { thought_signature: "skip_thought_signature_validator" } };

interface Turn {
  isAssistant: boolean;
  blocks: JsonObject[];
}

/** Neighbours of one role are one turn to Anthropic, and many chat templates refuse them apart. */
function turnsOf(messages: JsonObject[]): Turn[] {
  const turns: Turn[] = [];
  for (const { role, content } of messages) {
    if (role !== "user" && role !== "assistant" && role !== "system")
      throw untranslatable(`a message of ${kindOf(role)}`, "messages");
    const isAssistant = role === "assistant";
    const blocks = role === "system" ? asidesOf(content) : partsOf(content);
    const last = turns.at(-1);
    if (last?.isAssistant === isAssistant) for (const block of blocks) last.blocks.push(block);
    else turns.push({ isAssistant, blocks });
  }
  return turns;
}

function asidesOf(content: unknown): JsonObject[] {
  return partsOf(content)
    .filter((block) => textOf(block.text))
    .map((block) => ({ ...block, text: asAside(textOf(block.text)) }));
}

class ChatMessages {
  readonly list: JsonObject[] = [];
  readonly #model: string;
  readonly #calls: OpenCalls;

  constructor(model: string) {
    this.#model = model;
    this.#calls = new OpenCalls(isMistral(model) ? /^[a-zA-Z0-9]{9}$/ : /^.{1,40}$/);
  }

  say(role: string, parts: JsonObject[], fields: JsonObject = {}): void {
    this.list.push({ role, content: contentOf(parts, isClaude(this.#model)), ...fields });
  }

  /** What Anthropic's own tools did is left out: the text that follows it has what the model took from it. */
  assistant(blocks: JsonObject[]): void {
    const { fields, extraByCall } = carriedBy(blocks, this.#model);
    const uses = blocks.filter((block) => block.type === "tool_use");
    const needsStandIn = extraByCall.size === 0 && demandsThoughtSignatures(this.#model);
    const calls = uses.map(({ id, name, input }, position) =>
      present({
        id: this.#calls.open(textOf(id)),
        type: "function",
        function: { name: shortName(textOf(name)), arguments: JSON.stringify(objectOf(input)) },
        extra_content: needsStandIn && position === 0 ? UNSIGNED : extraByCall.get(id),
      }),
    );
    const parts = toParts(blocks.filter(isText));
    if (calls.length === 0) this.say("assistant", unlessEmpty(parts) ?? [textPart(EMPTY)], fields);
    else
      this.say("assistant", parts, {
        ...fields,
        tool_calls: calls,
        ...(parts.length ? {} : { content: null }),
      });
  }

  user(blocks: JsonObject[]): void {
    const parts = blocks.flatMap((block) =>
      block.type === "tool_result" ? this.#result(block) : toParts([block]),
    );
    this.abandonCalls();
    const followsResult = this.list.at(-1)?.role === "tool";
    if (followsResult && parts.length === 0) return;
    // Mistral refuses the user's message straight after a tool's.
    if (followsResult && isMistral(this.#model)) this.say("assistant", [textPart(EMPTY)]);
    this.say("user", unlessEmpty(parts) ?? [textPart(EMPTY)]);
  }

  abandonCalls(): void {
    for (const id of this.#calls.abandon()) this.say("tool", [textPart(NO_RESULT)], { tool_call_id: id });
  }

  /** A tool's message holds only text. This gives the rest, for the user's message after it. */
  #result(block: JsonObject): JsonObject[] {
    const parts = toParts(partsOf(block.content));
    const id = this.#calls.answer(textOf(block.tool_use_id));
    if (block.is_error === true || block.status === "failed") parts.unshift(textPart("The tool failed."));
    if (id === undefined) return [textPart("A tool's result:"), ...parts];
    const text = parts.filter(isText);
    const files = parts.filter((part) => !isText(part));
    if (files.length > 0) text.push(textPart("Its files follow in the next message."));
    this.say("tool", markLast(unlessEmpty(text) ?? [textPart(EMPTY)], block), { tool_call_id: id });
    return files.length > 0 ? [textPart(`The files from tool call ${id}:`), ...files] : [];
  }
}

/** Claude Code opens its prompt with a line for Anthropic's servers, which varies and so would defeat caching. */
function isForTheModel(block: JsonObject): boolean {
  return !textOf(block.text).startsWith("x-anthropic-billing-header:");
}

export function toChatMessages(request: JsonObject): JsonObject[] {
  const messages = new ChatMessages(textOf(request.model));
  const system = toParts(partsOf(request.system).filter(isForTheModel));
  if (system.length > 0) messages.say("system", system);
  for (const { isAssistant, blocks } of turnsOf(messagesOf(request))) {
    if (isAssistant) messages.assistant(blocks);
    else messages.user(blocks);
  }
  messages.abandonCalls();
  return messages.list;
}
