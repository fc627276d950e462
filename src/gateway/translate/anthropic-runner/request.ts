import { isObject, type JsonObject, objectOf, objectsOf, textOf } from "../../json.ts";
import { numberOf, present, unlessEmpty, untranslatable } from "../common.ts";
import { takesReasoningEffort, takesSampling } from "../models.ts";
import { toChatMessages } from "./messages.ts";
import { toolSettingsOf } from "./tools.ts";

/** Only the three levels that every reasoning model takes. */
function effortOf(request: JsonObject): string | undefined {
  const { effort } = objectOf(request.output_config);
  if (effort) return effort === "low" || effort === "medium" ? effort : "high";
  const budget = numberOf(objectOf(request.thinking).budget_tokens);
  if (budget === undefined) return undefined;
  return budget < 4_096 ? "low" : budget < 16_384 ? "medium" : "high";
}

/** OpenAI enforces a schema only if it has no optional property, and refuses to be asked otherwise. */
function requiresEverything(schema: JsonObject): boolean {
  const pending: unknown[] = [schema];
  for (const node of pending) {
    if (typeof node !== "object" || node === null) continue;
    for (const child of Object.values(node)) pending.push(child);
    if (!isObject(node) || !isObject(node.properties)) continue;
    const required = new Set([node.required].flat());
    if (node.additionalProperties !== false) return false;
    if (Object.keys(node.properties).some((name) => !required.has(name))) return false;
  }
  return schema.type === "object";
}

function responseFormatOf(request: JsonObject): JsonObject | undefined {
  const { schema } = objectOf(objectOf(request.output_config).format ?? request.output_format);
  if (!isObject(schema)) return undefined;
  return { type: "json_schema", json_schema: { name: "reply", schema, strict: requiresEverything(schema) } };
}

export function toChatRequest(request: JsonObject): JsonObject {
  if (objectsOf(request.mcp_servers).length > 0) throw untranslatable("`mcp_servers`", "mcp_servers");
  if (request.container) throw untranslatable("`container`", "container");
  const model = textOf(request.model);
  const toolSettings = toolSettingsOf(request);
  return present({
    model: request.model,
    max_tokens: request.max_tokens,
    stream: request.stream,
    messages: toChatMessages(request),
    ...toolSettings,
    ...(takesSampling(model) ? { temperature: request.temperature, top_p: request.top_p } : {}),
    reasoning_effort: takesReasoningEffort(model, "tools" in toolSettings) ? effortOf(request) : undefined,
    response_format: responseFormatOf(request),
    stop: unlessEmpty([request.stop_sequences].flat().filter(textOf)),
  });
}
