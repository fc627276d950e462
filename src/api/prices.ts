import * as z from "zod";
import { Name, NextCursor } from "./fields.ts";
import type { RouteTable } from "./route.ts";

const Rate = z.number().min(0).max(1_000_000).meta({ description: "Dollars per million tokens" });

export const Rates = z.object({
  input: Rate,
  output: Rate,
  cache_read: Rate.nullable().default(null).meta({ description: "With null, the price of input" }),
  cache_write: Rate.nullable().default(null).meta({ description: "With null, the price of input" }),
});
export type Rates = z.infer<typeof Rates>;

const Price = z.strictObject({
  model: Name.meta({ description: "provider/model, or a model's name alone for any provider" }),
  ...Rates.shape,
});
export type Price = z.infer<typeof Price>;

export const priceRoutes = {
  "GET /api/prices": {
    summary: "List the prices that the tenant has set",
    access: "member",
    response: z.object({ prices: z.array(Price), next_cursor: NextCursor }),
  },
  "PUT /api/prices": {
    summary: "Set a model's price, for calls from now on",
    access: "member",
    body: Price,
    response: z.object({ price: Price }),
  },
  "DELETE /api/prices": {
    summary: "Remove a price that the tenant set",
    access: "member",
    query: z.object({ model: Name }),
  },
} satisfies RouteTable;
