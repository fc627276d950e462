import * as z from "zod";
import { LIMITS } from "../limits.ts";
import { MODEL_VARIABLES } from "../variables/model-variables.ts";
import { Name, NextCursor } from "./fields.ts";
import type { RouteTable } from "./route.ts";

export const IdleSeconds = z
  .number()
  .int()
  .min(0)
  .max(7 * 24 * 3600)
  .meta({ description: "Stop the runner after this long without a turn. 0 never stops it" });

const Argument = z.string().refine((text) => !text.includes("\0"), "must not contain NUL");
const EnvName = z.string().regex(/^[A-Za-z_]\w*$/, "must be the name of an environment variable");
const UrlPath = z.string().regex(/^\/[\x21-\x7e]*$/, "must be a URL path that starts with /");
const HeaderToken = z.string().regex(/^[\w-]*$/, "must be letters, digits, - and _");

/** A backend as data. Fields that only container engines read are kept as they were given. */
export const BackendDefinition = z.looseObject({
  name: z
    .string()
    .trim()
    .regex(/^[a-z0-9][a-z0-9._-]{0,62}$/, "must be 1 to 63 of a-z, 0-9, ., _ and -"),
  display_name: Name.optional(),
  image: z.string().trim().min(1).optional(),
  cmd: z.array(Argument).min(1, "must name a program").optional(),
  extra_env: z.record(EnvName, Argument).default({}),
  extra_models: z.array(Name).default([]),
  health_path: UrlPath.optional(),
  ready_path: UrlPath.optional(),
  chat_path: UrlPath.default("/v1/chat/completions"),
  api_key_env: EnvName.optional(),
  api_key_header: HeaderToken.min(1).default("Authorization"),
  api_key_scheme: HeaderToken.default("Bearer"),
  user_overridable_env: z.array(z.enum(MODEL_VARIABLES)).default([]),
  default_idle_seconds: IdleSeconds.default(600),
  startup_timeout_seconds: z.number().int().min(1).max(600).default(90),
  history: z
    .enum(["host", "backend"])
    .default("host")
    .meta({ description: "Who keeps a session's history. With `backend`, it is sent only the new messages" }),
});
export type BackendDefinition = z.infer<typeof BackendDefinition>;

export const BUILTIN_BACKEND = "builtin";

const Backend = z.object({
  name: z.string(),
  display_name: z.string(),
  models: z.array(z.string()),
  default_idle_seconds: z.number(),
  idle_seconds: z.number(),
  user_overridable_env: z.array(z.string()),
  disabled: z.boolean(),
  custom: z.boolean(),
  cmd: z.array(z.string()).nullable(),
  image: z.string().nullable(),
});
export type Backend = z.infer<typeof Backend>;

const NewBackend = BackendDefinition.refine((backend) => backend.cmd || backend.image, {
  error: "is required when there is no `image`",
  path: ["cmd"],
});
const writeBackend = {
  access: "member",
  body: NewBackend,
  maxBodyBytes: LIMITS.backendBytes,
  response: z.object({ backend: Backend }),
} as const;

export const backendRoutes = {
  "GET /api/backends": {
    summary: "List backends",
    access: "member",
    response: z.object({ backends: z.array(Backend), next_cursor: NextCursor }),
  },
  "POST /api/backends": { summary: "Add an OpenAI-compatible program as a backend", ...writeBackend },
  "PUT /api/backends/{name}": { summary: "Replace a backend's definition", ...writeBackend },
  "DELETE /api/backends/{name}": { summary: "Remove a backend that no agent uses", access: "member" },
} satisfies RouteTable;
