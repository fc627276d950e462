import { randomText } from "../../../ids.ts";
import { type JsonObject, objectOf, objectsOf, textOf } from "../../json.ts";
import { kindOf, present, untranslatable } from "../common.ts";

const MAX_NAME_LENGTH = 64;

/** Anthropic allows longer names than OpenAI, and tools from MCP servers have them. */
export function shortName(name: string): string {
  if (name.length <= MAX_NAME_LENGTH) return name;
  let hash = 0;
  for (let at = 0; at < name.length; at++) hash = (Math.imul(hash, 31) + name.charCodeAt(at)) >>> 0;
  return `${name.slice(0, MAX_NAME_LENGTH - 8)}_${hash.toString(36)}`;
}

function toFunctions(tool: JsonObject): JsonObject[] {
  // It finds the tools whose loading was put off, and here all are sent at once.
  if (textOf(tool.type).startsWith("tool_search_")) return [];
  // Without its search or its sandbox, a model would make up what they returned.
  if ((tool.type ?? "custom") !== "custom") throw untranslatable(`a tool of ${kindOf(tool.type)}`, "tools");
  const { $schema: _dialect, ...schema } = objectOf(tool.input_schema);
  const definition = {
    name: shortName(textOf(tool.name)),
    description: tool.description,
    parameters: { type: "object", properties: {}, ...schema },
  };
  return [{ type: "function", function: present(definition) }];
}

function toChoice({ type, name }: JsonObject): unknown {
  if (type === "tool") return { type: "function", function: { name: shortName(textOf(name)) } };
  if (type === "any") return "required";
  if (type === undefined || type === "auto" || type === "none") return type;
  throw untranslatable("this `tool_choice`", "tool_choice");
}

export function toolSettingsOf(request: JsonObject): JsonObject {
  const tools = objectsOf(request.tools).flatMap(toFunctions);
  if (tools.length === 0) return {};
  const choice = objectOf(request.tool_choice);
  const parallel_tool_calls = choice.disable_parallel_tool_use === true ? false : undefined;
  return { tools, tool_choice: toChoice(choice), parallel_tool_calls };
}

/** Gives a provider's calls the names that the runner knows, and ids that are unique in its conversation. */
export class ToolUses {
  readonly #names: Map<string, string>;
  readonly #ids: Set<unknown>;

  constructor(request: JsonObject) {
    const names = objectsOf(request.tools).map((tool) => textOf(tool.name));
    this.#names = new Map(names.map((name) => [shortName(name), name]));
    const blocks = objectsOf(request.messages).flatMap((message) => objectsOf(message.content));
    this.#ids = new Set(blocks.map((block) => block.id));
  }

  /** Some providers give no id, or count from zero in each reply. */
  next(given: string, name: string): { type: "tool_use"; id: string; name: string } {
    const id = /^[\w-]{1,64}$/.test(given) && !this.#ids.has(given) ? given : `toolu_${randomText(24)}`;
    this.#ids.add(id);
    return { type: "tool_use", id, name: this.#names.get(name) ?? name };
  }
}
