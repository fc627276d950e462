import * as z from "zod";
import { UrlPath } from "./fields.ts";

/** The fields of a backend that say how the daemon talks to it. */
export const TalkFields = z.object({
  adapter: z.enum(["openai", "events"]).default("openai"),
  chat_path: UrlPath.default("/v1/chat/completions"),
  history: z
    .enum(["host", "backend"])
    .default("host")
    .meta({ description: "Who keeps a session's history. With `backend`, it is sent only the new messages" }),
});
