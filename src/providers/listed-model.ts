import * as z from "zod";
import { Rates } from "../api/prices.ts";
import { Connection } from "./connection.ts";

/** A provider to ask for its models. */
export const ProviderTarget = z.object({
  connection: Connection,
  /** Its name in the catalogue, if it is there. */
  entry: z.string().nullable(),
  /** Makes sure of the key even where the list of models is open to anyone. */
  checks_key: z.boolean(),
});
export type ProviderTarget = z.infer<typeof ProviderTarget>;

/** A model as its provider lists it. */
export const ListedModel = z.object({
  id: z.string(),
  display_name: z.string(),
  context_tokens: z.number().nullable(),
  rates: Rates.nullable(),
});
export type ListedModel = z.infer<typeof ListedModel>;
