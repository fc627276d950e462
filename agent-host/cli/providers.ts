import type { Command } from "commander";
import type { Provider, ProviderModel } from "../../src/api/providers.ts";
import { api } from "./credentials.ts";
import { exactDollars } from "./money.ts";
import { type JsonOption, jsonCommand, note, print, printTable, show } from "./output.ts";
import { providerName, type SetupOptions, setUpProvider, withSetupOptions } from "./provider-setup.ts";
import { ifMissing } from "./refusals.ts";

function printProviders(providers: Provider[]): void {
  printTable(
    providers.map(({ name, source, masked_key, format, host_side, has_own_url, default_url, url_hint }) => ({
      name,
      added: source && (source === "own" ? "by you" : "shared"),
      key: masked_key,
      format,
      called_by: host_side ? "host" : "control plane",
      url: has_own_url ? "custom" : (default_url ?? url_hint),
    })),
    "No providers yet. Add one with `rockpool onboard`, or see the catalogue with `rockpool providers --all`.",
  );
}

function printModels(models: ProviderModel[]): void {
  printTable(
    models.map(({ id, context_tokens, price }) => ({
      model: id,
      context: context_tokens?.toLocaleString("en-US") ?? null,
      input: price ? exactDollars(price.input) : "unknown",
      output: price ? exactDollars(price.output) : "unknown",
      price_from: price?.source ?? null,
    })),
    "It lists no models. Take a model's name from its documentation.",
  );
  if (models.length > 0) note("Prices are per million tokens.");
  if (models.some(({ price }) => price?.source === "provider"))
    note(
      "Budgets use a price from the provider only once `rockpool onboard` or `rockpool prices set` has saved it.",
    );
}

async function add(typed: string, options: SetupOptions & JsonOption): Promise<void> {
  const client = api();
  const name = providerName(typed);
  const known = (await client.call("GET /api/providers")).providers.find((one) => one.name === name);
  show(await setUpProvider(client, name, known, options), options, ({ models }) => {
    print(`${known?.source === "own" ? "Updated" : "Added"} ${name}${options.check ? "" : ", unchecked"}.`);
    if (models.length > 0) note(`See its models with \`rockpool providers models ${name}\`.`);
  });
}

async function remove(typed: string): Promise<void> {
  const client = api();
  const name = providerName(typed);
  await client
    .call("DELETE /api/providers/{name}", { params: { name } })
    .catch(ifMissing(`You have added no provider "${name}". List them with \`rockpool providers\`.`));
  print(`Removed ${name}.`);
  const { providers, default_model } = await client.call("GET /api/providers");
  const remains = providers.some((one) => one.name === name && one.source);
  if (!remains && default_model?.startsWith(`${name}/`))
    note(`Your default model is still ${default_model}. Choose another with \`rockpool onboard\`.`);
}

export function addProviderCommands(program: Command): void {
  const providers = program
    .command("providers")
    .alias("provider")
    .description("list and add model providers");
  jsonCommand(providers, "list", "list your providers")
    .option("--all", "and the rest of the catalogue, as --json always does")
    .action(async ({ all, json }: JsonOption & { all?: boolean }) =>
      show(await api().call("GET /api/providers"), { json }, (answer) => {
        printProviders(answer.providers.filter(({ source }) => all || source));
        if (answer.default_model) note(`Your default model is ${answer.default_model}.`);
      }),
    );
  withSetupOptions(
    jsonCommand(providers, "add <name>", "add or change a provider, once its key is checked"),
  ).action(add);
  providers.command("remove <name>").description("remove a provider and its key").action(remove);
  jsonCommand(providers, "models <name>", "fetch a provider's models, with their prices").action(
    async (typed: string, options: JsonOption) => {
      const name = providerName(typed);
      const answer = await api()
        .call("GET /api/providers/{name}/models", { params: { name } })
        .catch(ifMissing(`"${name}" is not added. Add it with \`rockpool providers add ${name}\`.`));
      show(answer, options, ({ models }) => printModels(models));
    },
  );
}
