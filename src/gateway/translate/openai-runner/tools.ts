import { type JsonObject, objectOf, objectsOf } from "../../json.ts";
import { kindOf, present, untranslatable } from "../common.ts";

/** `strict` is left out: Anthropic's allows fewer tools and fewer keywords, and refuses the request otherwise. */
function toTool(tool: JsonObject): JsonObject {
  if ((tool.type ?? "function") !== "function")
    throw untranslatable(`a tool of ${kindOf(tool.type)}`, "tools");
  const { name, description, parameters } = objectOf(tool.function);
  const input_schema = { properties: {}, ...objectOf(parameters), type: "object" };
  return present({ name, description, input_schema, cache_control: tool.cache_control });
}

function nameOf(tool: unknown): unknown {
  return objectOf(objectOf(tool).function).name;
}

function toChoice(choice: unknown): JsonObject {
  if (choice === "auto" || choice === "none") return { type: choice };
  if (choice === "required") return { type: "any" };
  const name = nameOf(choice);
  if (name) return { type: "tool", name };
  throw untranslatable("this `tool_choice`", "tool_choice");
}

export function toolSettingsOf(request: JsonObject): { tools?: JsonObject[]; tool_choice?: JsonObject } {
  const { allowed_tools } = objectOf(request.tool_choice);
  const allowed = allowed_tools ? objectOf(allowed_tools) : undefined;
  const names = new Set(objectsOf(allowed?.tools).map(nameOf));
  const tools = objectsOf(request.tools)
    .filter((tool) => !allowed || names.has(nameOf(tool)))
    .map(toTool);
  if (tools.length === 0) return {};
  const choice = toChoice((allowed ? allowed.mode : request.tool_choice) ?? "auto");
  const isSerial = request.parallel_tool_calls === false && choice.type !== "none";
  return { tools, tool_choice: isSerial ? { ...choice, disable_parallel_tool_use: true } : choice };
}
