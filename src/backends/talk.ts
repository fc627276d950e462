import * as z from "zod";
import { Argument, EnvName, HeaderToken, UrlPath } from "./fields.ts";

const JsonField = z.string().regex(/^[A-Za-z][\w-]{0,63}$/, "must be the name of a JSON field");
/** Plain text and not a pattern, because a tenant's regular expression could stall a host's daemon. */
const Marker = z.string().min(1).max(200);

const Pairing = z.strictObject({
  path: UrlPath.default("/pair"),
  code_after: Marker.meta({ description: "The text before the code, in the runner's output" }),
  code_header: HeaderToken.min(1).default("X-Pairing-Code"),
  token_field: JsonField.default("token"),
});
export type Pairing = z.infer<typeof Pairing>;

/** The fields of a backend that say how the daemon talks to it. */
export const TalkFields = z.object({
  adapter: z.enum(["openai", "webhook", "command", "events"]).default("openai"),
  chat_path: UrlPath.default("/v1/chat/completions"),
  history: z
    .enum(["host", "backend"])
    .default("host")
    .meta({ description: "Who keeps a session's history. With `backend`, it is sent only the new messages" }),
  accepts: z
    .array(z.enum(["images", "tools"]))
    .default(["images", "tools"])
    .meta({ description: "A turn that has any other is refused. `webhook` and `command` take only text" }),
  chat_model: z
    .string()
    .min(1)
    .max(255)
    .nullish()
    .meta({ description: "The `model` that it is sent, in place of the backend's name. Null sends none" }),
  forward_model_env: EnvName.optional().meta({ description: "The `model` is always this variable's value" }),
  chat_messages: z
    .enum(["any", "system_and_user", "user"])
    .default("any")
    .meta({ description: "The messages that it reads. The rest are written into the one user message" }),
  ignored_events: z.array(Marker).max(16).default([]),
  session_field: JsonField.optional(),
  session_header: HeaderToken.min(1).optional(),
  pairing: Pairing.optional(),
  message_field: JsonField.default("message"),
  message_cmd: z
    .array(Argument)
    .max(64)
    .default([])
    .meta({ description: "What the `command` adapter runs for each message" }),
  max_message_bytes: z.number().int().min(1_000).optional(),
  reply_field: JsonField.optional().meta({ description: "The reply is this field of a JSON answer" }),
  reply_after: Marker.optional().meta({ description: "The reply follows this, at the start of a line" }),
});
