import type { Command } from "commander";
import type { Price } from "../../src/api/prices.ts";
import { api } from "./credentials.ts";
import { dollars, exactDollars, ratesText } from "./money.ts";
import { type JsonOption, jsonCommand, note, print, printTable, show } from "./output.ts";
import { ifMissing } from "./refusals.ts";

interface RateOptions extends JsonOption {
  input: number;
  output: number;
  cacheRead?: number;
  cacheWrite?: number;
}

function printPrices(prices: Price[]): void {
  printTable(
    prices.map(({ model, input, output, cache_read, cache_write }) => ({
      model,
      input: exactDollars(input),
      output: exactDollars(output),
      cache_read: exactDollars(cache_read ?? input),
      cache_write: exactDollars(cache_write ?? input),
    })),
    "No prices are set here. `rockpool providers models <provider>` shows those that are already known.",
  );
  if (prices.length > 0) note("Per million tokens.");
}

export function addPriceCommands(program: Command): void {
  const prices = program.command("prices").description("list and set models' prices");
  jsonCommand(prices, "list", "list the prices that the tenant has set").action(async (options: JsonOption) =>
    show(await api().call("GET /api/prices"), options, (answer) => printPrices(answer.prices)),
  );
  jsonCommand(prices, "set <model>", "price a provider/model, in dollars per million tokens")
    .requiredOption("--input <dollars>", "0 for a free model", dollars)
    .requiredOption("--output <dollars>", "0 for a free model", dollars)
    .option("--cache-read <dollars>", "(default: as input)", dollars)
    .option("--cache-write <dollars>", "(default: as input)", dollars)
    .action(async (model: string, { input, output, cacheRead, cacheWrite, json }: RateOptions) => {
      const body = { model, input, output, cache_read: cacheRead, cache_write: cacheWrite };
      show(await api().call("PUT /api/prices", { body }), { json }, ({ price }) =>
        print(`From now on ${price.model} costs ${ratesText(price)}, per million tokens.`),
      );
    });
  prices
    .command("remove <model>")
    .description("remove a price that the tenant set")
    .action(async (model: string) => {
      await api()
        .call("DELETE /api/prices", { query: { model } })
        .catch(ifMissing(`No price is set for "${model}". List them with \`rockpool prices\`.`));
      print(`Removed the price of ${model}.`);
    });
}
