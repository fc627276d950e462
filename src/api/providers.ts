import * as z from "zod";
import { LIMITS } from "../limits.ts";
import { Format } from "../providers/names.ts";
import { characters, NextCursor } from "./fields.ts";
import { Rates } from "./prices.ts";
import type { RouteTable } from "./route.ts";

const Provider = z.object({
  name: z.string(),
  display_name: z.string(),
  in_catalogue: z.boolean(),
  default_url: z
    .string()
    .nullable()
    .meta({ description: "The catalogue's. A URL that you set is never returned" }),
  url_hint: z
    .string()
    .nullable()
    .meta({ description: "The shape of its URL, where each account has its own" }),
  has_own_url: z.boolean(),
  key_url: z.string().nullable().meta({ description: "The page where its keys are made" }),
  format: Format,
  host_side: z.boolean().meta({ description: "The agent's host calls it, and a key is optional" }),
  needs_key: z.boolean().meta({ description: "False for one that usually runs on your own machine" }),
  source: z.enum(["own", "shared"]).nullable().meta({ description: "Null until it is added" }),
  masked_key: z.string().nullable(),
});
export type Provider = z.infer<typeof Provider>;

const ProviderModel = z.object({
  id: z.string().meta({ description: "provider/model" }),
  display_name: z.string(),
  context_tokens: z.number().nullable(),
  price: Rates.extend({
    source: z.enum(["tenant", "catalogue", "provider"]).meta({
      description:
        "`provider` is only what its list says. Budgets use it once it is set with PUT /api/prices",
    }),
  }).nullable(),
});
export type ProviderModel = z.infer<typeof ProviderModel>;

const ProviderSetup = z
  .strictObject({
    api_key: characters(LIMITS.variableCharacters),
    base_url: characters(LIMITS.variableCharacters),
    format: Format,
    host_side: z.boolean(),
    check: z.boolean().meta({ description: "False stores it without calling it" }),
  })
  .partial()
  .meta({ description: "A field that is left out is kept. An empty `api_key` or `base_url` is removed" });
export type ProviderSetup = z.infer<typeof ProviderSetup>;

export const providerRoutes = {
  "GET /api/providers": {
    summary: "List the catalogue's providers and your own",
    access: "member",
    response: z.object({
      providers: z.array(Provider),
      default_model: z.string().nullable().meta({ description: "Your DEFAULT_MODEL variable" }),
      next_cursor: NextCursor,
    }),
  },
  "PUT /api/providers/{name}": {
    summary: "Add or change a provider. Its key is checked first, and a refused one is not stored",
    access: "member",
    body: ProviderSetup,
    response: z.object({ provider: Provider, models: z.array(ProviderModel) }),
  },
  "DELETE /api/providers/{name}": { summary: "Remove your variables for a provider", access: "member" },
  "GET /api/providers/{name}/models": {
    summary: "Fetch a provider's models, with their prices",
    access: "member",
    response: z.object({ models: z.array(ProviderModel), next_cursor: NextCursor }),
  },
} satisfies RouteTable;
