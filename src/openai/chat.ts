import * as z from "zod";

const TextPart = z.object({ type: z.literal("text"), text: z.string() });
const ImagePart = z.object({
  type: z.literal("image_url"),
  image_url: z.object({
    url: z
      .string()
      .regex(
        /^(https?:\/\/|data:image\/[\w.+-]+;base64,)/i,
        "must be an http(s) URL or a base64 image data URL",
      ),
    detail: z.string().nullish(),
  }),
});
const RefusalPart = z.object({ type: z.literal("refusal"), refusal: z.string() });

const Content = z
  .union(
    [
      z.string(),
      z.array(z.discriminatedUnion("type", [TextPart, ImagePart, RefusalPart], "must be text or image_url")),
    ],
    {
      error: "must be a string, a list of parts, or null",
    },
  )
  .nullish();

const ToolCall = z.object({
  id: z.string(),
  type: z.literal("function").default("function"),
  function: z.object({ name: z.string(), arguments: z.string() }),
});
export type ChatToolCall = z.infer<typeof ToolCall>;

export const ChatMessage = z.object({
  role: z.enum(["system", "developer", "user", "assistant", "tool", "function"]),
  content: Content,
  name: z.string().nullish(),
  tool_calls: z.array(ToolCall).nullish(),
  tool_call_id: z.string().nullish(),
});
export type ChatMessage = z.infer<typeof ChatMessage>;

const JsonSchema = z.record(z.string(), z.unknown());

/** The parts of a request that reach the agent. */
export const ChatInput = z.object({
  messages: z
    .array(
      ChatMessage.refine((message) => message.role !== "tool" || message.tool_call_id, {
        error: "is required in a tool message",
        path: ["tool_call_id"],
      }),
    )
    .min(1, "must hold at least one message"),
  tools: z
    .array(
      z.object({
        type: z.literal("function"),
        function: z.object({
          name: z.string().min(1).max(256),
          description: z.string().nullish(),
          parameters: JsonSchema.nullish(),
          strict: z.boolean().nullish(),
        }),
      }),
    )
    .nullish(),
  tool_choice: z
    .union([
      z.enum(["auto", "none", "required"]),
      z.object({ type: z.literal("function"), function: z.object({ name: z.string() }) }),
    ])
    .nullish(),
  parallel_tool_calls: z.boolean().nullish(),
  response_format: z.looseObject({ type: z.string() }).nullish(),
  reasoning_effort: z.string().nullish(),
  temperature: z.number().nullish(),
  top_p: z.number().nullish(),
  max_tokens: z.number().int().min(1).nullish(),
  max_completion_tokens: z.number().int().min(1).nullish(),
  stop: z.union([z.string(), z.array(z.string())]).nullish(),
  seed: z.number().nullish(),
  presence_penalty: z.number().nullish(),
  frequency_penalty: z.number().nullish(),
});
export type ChatInput = z.infer<typeof ChatInput>;

export const ChatRequest = ChatInput.extend({
  model: z.string().trim().min(1, "must not be empty"),
  stream: z.boolean().nullish(),
  stream_options: z.object({ include_usage: z.boolean().nullish() }).nullish(),
  user: z.string().nullish(),
  n: z.literal(1, "must be 1, because an agent gives one reply").nullish(),
});

/** A message's text, with a marker where an image was. */
export function contentText(content: ChatMessage["content"]): string {
  if (!Array.isArray(content)) return content ?? "";
  return content
    .map((part) => (part.type === "text" ? part.text : part.type === "refusal" ? part.refusal : "[image]"))
    .join("\n");
}

export function isInstruction(message: ChatMessage): boolean {
  return message.role === "system" || message.role === "developer";
}
