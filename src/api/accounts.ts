import * as z from "zod";
import { LIMITS } from "../limits.ts";
import { countCharacters } from "../text/characters.ts";
import { characters, Name, NextCursor, Ok, Seconds } from "./fields.ts";
import type { RouteTable } from "./route.ts";

const Role = z.enum(["owner", "admin", "member", "viewer"]);
export type Role = z.infer<typeof Role>;

const Email = characters(254, z.string().trim().toLowerCase()).regex(
  /^[^\s@\p{C}]+@[^\s@\p{C}]+$/u,
  "must be an email address, such as ada@example.com",
);
const Password = characters(LIMITS.passwordMaxCharacters);
const NewPassword = Password.refine(
  (password) => countCharacters(password) >= LIMITS.passwordMinCharacters,
  `must be at least ${LIMITS.passwordMinCharacters} characters`,
);

const Account = z.object({
  user: z.object({
    id: z.string(),
    email: z.string(),
    name: z.string().nullable(),
    slug: z.string(),
    role: Role,
  }),
  tenant: z.object({ id: z.string(), name: z.string() }),
});
export type Account = z.infer<typeof Account>;

const ApiKey = z.object({
  id: z.string(),
  name: z.string(),
  hint: z.string().meta({ description: "The secret's last characters" }),
  created_at: Seconds,
  last_used_at: Seconds.nullable(),
});
export type ApiKey = z.infer<typeof ApiKey>;

const Setup = z.object({
  host: z.object({ paired: z.boolean(), online: z.boolean() }),
  model: z.object({
    source: z
      .enum(["own", "demo", "none"])
      .meta({ description: "`demo` is the local stack's scripted model" }),
    missing: z.array(z.string()).meta({ description: "Variables to set before a model of your own answers" }),
  }),
  first_message: z.boolean(),
});
export type Setup = z.infer<typeof Setup>;

export const accountRoutes = {
  "POST /auth/signup": {
    summary: "Create an account and its tenant, and set the cookie",
    access: "public",
    body: z.object({
      email: Email,
      password: NewPassword,
      name: z
        .preprocess((name) => (typeof name === "string" && !name.trim() ? null : name), Name.nullable())
        .optional(),
      invite_code: z.string().trim().nullish(),
    }),
    response: Account,
  },
  "POST /auth/login": {
    summary: "Sign in, and set the cookie",
    access: "public",
    body: z.object({ email: Email, password: Password }),
    response: Account,
  },
  "POST /auth/logout": { summary: "Revoke the cookie", access: "public", response: Ok },
  "GET /auth/me": { summary: "The caller's account", access: "member", response: Account },
  "GET /api/setup": {
    summary: "What is left to do before a first reply",
    access: "member",
    response: z.object({ setup: Setup }),
  },
  "GET /api/keys": {
    summary: "List your API keys",
    access: "member",
    response: z.object({ keys: z.array(ApiKey), next_cursor: NextCursor }),
  },
  "POST /api/keys": {
    summary: "Create an API key. The secret is shown once",
    access: "member",
    body: z.strictObject({ name: Name }),
    response: z.object({ key: ApiKey, secret: z.string() }),
  },
  "DELETE /api/keys/{id}": { summary: "Revoke an API key at once", access: "member" },
} satisfies RouteTable;
