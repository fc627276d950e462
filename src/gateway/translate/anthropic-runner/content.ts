import { type JsonObject, objectOf, textOf } from "../../json.ts";
import { kindOf, partsOf, textPart, untranslatable } from "../common.ts";

function dataUrl(source: JsonObject): string {
  return `data:${textOf(source.media_type)};base64,${textOf(source.data)}`;
}

function imagePart(source: JsonObject): JsonObject {
  if (source.type !== "base64" && source.type !== "url")
    throw untranslatable("an image given by its id", "messages");
  return { type: "image_url", image_url: { url: source.type === "url" ? source.url : dataUrl(source) } };
}

/** The text of a block that nests others. It goes one level deep, as the format does. */
function innerParts(content: unknown): JsonObject[] {
  return partsOf(content).map((block) =>
    block.type === "image" ? imagePart(objectOf(block.source)) : textPart(textOf(block.text)),
  );
}

function documentParts(block: JsonObject): JsonObject[] {
  const source = objectOf(block.source);
  const title = textPart(textOf(block.title));
  const context = textPart(textOf(block.context));
  if (source.type === "text") return [title, context, textPart(textOf(source.data))];
  if (source.type === "content") return [title, context, ...innerParts(source.content)];
  if (source.type !== "base64") throw untranslatable("a document given by its URL or id", "messages");
  const filename = `${textOf(block.title).replace(/\.pdf$/i, "") || "document"}.pdf`;
  return [context, { type: "file", file: { filename, file_data: dataUrl(source) } }];
}

function partsOfBlock(block: JsonObject): JsonObject[] {
  switch (block.type) {
    case "text":
      return [textPart(textOf(block.text))];
    case "image":
      return [imagePart(objectOf(block.source))];
    case "document":
      return documentParts(block);
    case "search_result":
      return [textPart(`${textOf(block.title)} (${textOf(block.source)})`), ...innerParts(block.content)];
    case "tool_reference":
      return [textPart(`The tool ${textOf(block.tool_name)} is available.`)];
    default:
      throw untranslatable(`content of ${kindOf(block.type)}`, "messages");
  }
}

export function isText(part: JsonObject): boolean {
  return part.type === "text";
}

export function markLast(parts: JsonObject[], { cache_control }: JsonObject): JsonObject[] {
  const last = parts.at(-1);
  if (last && cache_control) last.cache_control = cache_control;
  return parts;
}

export function toParts(blocks: JsonObject[]): JsonObject[] {
  const isFilled = (part: JsonObject): boolean => part.text !== "";
  return blocks.flatMap((block) => markLast(partsOfBlock(block).filter(isFilled), block));
}

/** Text goes as a string, which every provider takes. Only Claude, behind a router, takes `cache_control`. */
export function contentOf(parts: JsonObject[], keepsMarks: boolean): string | JsonObject[] {
  if (keepsMarks && parts.some((part) => part.cache_control)) return parts;
  if (parts.every(isText)) return parts.map((part) => part.text).join("\n\n");
  return parts.map(({ cache_control: _mark, ...part }) => part);
}
