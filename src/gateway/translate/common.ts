import { RockpoolError } from "../../errors.ts";
import { isObject, type JsonObject, objectsOf, parseObject } from "../json.ts";

/** Stands where a format demands a message and the conversation has none. */
export const EMPTY = "(empty)";
export const NO_RESULT = "The tool gave no result.";

/** The most tool calls in one streamed reply, each of which is remembered until it ends. */
export const MAX_TOOL_CALLS = 512;

/** Leaves out the fields that have no value. Some providers refuse a null. */
export function present(fields: JsonObject): JsonObject {
  return Object.fromEntries(
    Object.entries(fields).filter(([, value]) => value !== undefined && value !== null),
  );
}

export function unlessEmpty<Item>(items: Item[]): Item[] | undefined {
  return items.length > 0 ? items : undefined;
}

export function numberOf(value: unknown): number | undefined {
  return typeof value === "number" ? value : undefined;
}

/** In both formats, content is a list of parts or a string that stands for one. */
export function partsOf(content: unknown): JsonObject[] {
  return typeof content === "string" ? [textPart(content)] : objectsOf(content);
}

export function textPart(text: string): JsonObject {
  return { type: "text", text };
}

/** Many models take a system message only at the start, so a later one is told in the user's turn. */
export function asAside(instruction: string): string {
  return `<system>\n${instruction}\n</system>`;
}

/** Anthropic's format has no room for arguments that are not an object, so they are wrapped for the tool to refuse. */
export function inputOf(args: unknown): JsonObject {
  if (isObject(args)) return args;
  if (typeof args !== "string" || ["", "null"].includes(args.trim())) return {};
  return parseObject(args) ?? { invalid_json: args };
}

export function messagesOf(request: JsonObject): JsonObject[] {
  const { messages } = request;
  if (Array.isArray(messages) && messages.length > 0 && messages.every(isObject)) return messages;
  throw new RockpoolError("invalid_request", "Send `messages` as a list of at least one message.", {
    param: "messages",
  });
}

export function untranslatable(what: string, param: string): RockpoolError {
  return new RockpoolError(
    "invalid_request",
    `This model's provider speaks another format, which has no equivalent of ${what}. Leave it out, or choose another model.`,
    { param },
  );
}

/** Names a kind of part, tool or role in an error, however long the runner made it. */
export function kindOf(type: unknown): string {
  return typeof type === "string" ? `\`${type.slice(0, 64)}\`` : "an unnamed kind";
}

export function tooManyCalls(): RockpoolError {
  return new RockpoolError(
    "reply_too_large",
    `The model made more than ${MAX_TOOL_CALLS} tool calls in one reply. Ask for less at once.`,
  );
}
