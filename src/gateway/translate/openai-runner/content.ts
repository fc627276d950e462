import { isObject, type JsonObject, objectOf, textOf } from "../../json.ts";
import { kindOf, partsOf, present, untranslatable } from "../common.ts";

function readDataUrl(url: string): { media_type: string; data: string } | undefined {
  const [head, type = ""] = /^data:([^;,]*)(?:;[^;,]*){0,4};base64,/i.exec(url) ?? [];
  if (head === undefined) return undefined;
  return { media_type: type.toLowerCase(), data: url.slice(head.length) };
}

/** How each kind of image starts, in base64. Anthropic refuses a wrong label, which OpenAI lets pass. */
const IMAGE_STARTS = {
  "image/png": "iVBOR",
  "image/jpeg": "/9j/",
  "image/gif": "R0lG",
  "image/webp": "UklG",
};

function imageSource(image: unknown): JsonObject {
  const url = textOf(isObject(image) ? image.url : image);
  if (/^https?:\/\//i.test(url)) return { type: "url", url };
  const file = readDataUrl(url);
  if (!file) throw untranslatable("an image that is neither base64 nor at a web address", "messages");
  const [seen] = Object.entries(IMAGE_STARTS).find(([, start]) => file.data.startsWith(start)) ?? [];
  return { type: "base64", media_type: seen ?? file.media_type, data: file.data };
}

function documentSource(file: JsonObject): JsonObject {
  const given = textOf(file.file_data);
  if (/^https?:\/\//i.test(given)) return { type: "url", url: given };
  const { media_type, data } = readDataUrl(given) ?? { media_type: "", data: given };
  if (media_type === "application/pdf" || data.startsWith("JVBER"))
    return { type: "base64", media_type: "application/pdf", data };
  throw untranslatable(given ? "a file that is not a PDF" : "a file given by its id", "messages");
}

function toBlock(part: JsonObject): JsonObject | undefined {
  switch (part.type) {
    case "text":
    case "refusal": {
      const text = textOf(part[part.type]);
      // Anthropic refuses a blank block.
      return text.trim() ? { type: "text", text } : undefined;
    }
    case "image_url":
      return { type: "image", source: imageSource(part.image_url) };
    case "file": {
      const file = objectOf(part.file);
      return present({ type: "document", source: documentSource(file), title: file.filename });
    }
    default:
      throw untranslatable(`content of ${kindOf(part.type)}`, "messages");
  }
}

/** `cache_control` is not OpenAI's, but runners that know of Claude send it on a part or on its message. */
export function blocksOf(message: JsonObject): JsonObject[] {
  const blocks = partsOf(message.content).flatMap((part) => {
    const block = toBlock(part);
    return block ? [present({ ...block, cache_control: part.cache_control })] : [];
  });
  const last = blocks.at(-1);
  if (last && message.cache_control) last.cache_control = message.cache_control;
  return blocks;
}
