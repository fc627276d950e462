import { type Command, Option } from "commander";
import type { ApiClient } from "../../src/api/client.ts";
import type { Provider, ProviderModel, ProviderSetup } from "../../src/api/providers.ts";
import { RockpoolError } from "../../src/errors.ts";
import { Format, ProviderName, providerVariables } from "../../src/providers/names.ts";
import { askSecret, askText, isInteractive } from "./input.ts";
import { note } from "./output.ts";
import { askYes } from "./pickers.ts";

export interface SetupOptions {
  baseUrl?: string;
  format?: Format;
  hostSide?: boolean;
  withKey?: boolean;
  keepKey?: boolean;
  check: boolean;
}

export interface AddedProvider {
  provider: Provider;
  models: ProviderModel[];
}

export function withSetupOptions(command: Command): Command {
  return command
    .option("--base-url <url>", "for a provider that is not in the catalogue, or a proxy")
    .addOption(new Option("--format <format>", "the API that it speaks").choices(Format.options))
    .option("--host-side", "the agent's host calls it: for one on your own network")
    .option("--no-host-side", "the control plane calls it")
    .option("--with-key", "read a key for a provider that usually needs none")
    .addOption(new Option("--keep-key", "read no key, and keep the one that is stored").conflicts("withKey"))
    .option("--no-check", "store it without calling it")
    .addHelpText("after", "\nThe key is asked for, or read from a pipe. It is never an argument.");
}

/** As the API spells it. A name that is not one is not repeated, since it may be a key. */
export function providerName(typed: string): string {
  const name = ProviderName.safeParse(typed.trim().toLowerCase().replaceAll("_", "-")).data;
  if (!name)
    throw new Error("A provider's name is small letters, digits and dashes, such as openai or my-server.");
  return name;
}

async function askUrl(name: string, known: Provider | undefined): Promise<string> {
  const shape = known?.url_hint ?? known?.default_url ?? "https://llm.example.com/v1";
  if (isInteractive()) return (await askText(`Base URL, such as ${shape}`)).trim() || askUrl(name, known);
  throw new Error(
    known
      ? `"${name}" needs --base-url, such as ${shape}`
      : `"${name}" is not in the catalogue, which \`rockpool providers --all\` lists. For another provider, give --base-url.`,
  );
}

/** Undefined keeps the stored key. With none stored, the API says whether one is needed. */
async function askKey(name: string, known: Provider | undefined): Promise<string | undefined> {
  const stored = known?.masked_key;
  const hint = stored ? `Enter keeps ${stored}` : known?.key_url && `make one at ${known.key_url}`;
  const key = (
    await askSecret(`API key for ${known?.display_name ?? name}${hint ? ` (${hint})` : ""}`)
  ).trim();
  if (key || isInteractive()) return key || undefined;
  const keeping = stored ? " To keep the one that is stored, add --keep-key." : "";
  throw new Error(`No key was given. Pipe it in, as with \`< key.txt\`.${keeping}`);
}

/** A key in the environment is used only when a person says so. */
async function keyFromEnvironment(known: Provider | undefined): Promise<string | undefined> {
  if (!known?.in_catalogue || !isInteractive()) return undefined;
  const variable = providerVariables(known.name).key;
  const key = process.env[variable]?.trim();
  return key && (await askYes(`Use the key in $${variable}?`)) ? key : undefined;
}

async function firstSetup(
  name: string,
  known: Provider | undefined,
  options: SetupOptions,
): Promise<ProviderSetup> {
  const setup: ProviderSetup = {
    base_url: options.baseUrl,
    format: options.format,
    host_side: options.hostSide,
    check: options.check,
  };
  if (options.baseUrl === undefined && !known?.default_url && !known?.has_own_url)
    setup.base_url = await askUrl(name, known);
  const needsKey = !options.hostSide && (known?.needs_key ?? true);
  if (options.withKey || (needsKey && !options.keepKey))
    setup.api_key = (await keyFromEnvironment(known)) ?? (await askKey(name, known));
  return setup;
}

function inOwnWords({ message }: RockpoolError): string {
  return message.replace("`base_url`", "The base URL").replace("`api_key`", "The key");
}

/** Asks for what the refusal found wrong. */
async function corrected(
  name: string,
  known: Provider | undefined,
  { param, message }: RockpoolError,
): Promise<ProviderSetup> {
  if (param === "api_key") return { api_key: await askKey(name, known) };
  const isPrivate = message.includes("host-side") && (await askYes("Is it on your own network?"));
  return isPrivate ? { host_side: true } : { base_url: await askUrl(name, known) };
}

/** Checks and stores a provider. A person is asked again for what was wrong, and a script is refused. */
export async function setUpProvider(
  client: ApiClient,
  name: string,
  known: Provider | undefined,
  options: SetupOptions,
): Promise<AddedProvider> {
  const body = await firstSetup(name, known, options);
  while (true) {
    if (isInteractive() && options.check) note("Checking…");
    try {
      return await client.call("PUT /api/providers/{name}", { params: { name }, body });
    } catch (error) {
      if (!(error instanceof RockpoolError) || (error.param !== "api_key" && error.param !== "base_url"))
        throw error;
      if (!isInteractive()) {
        const remedy = error.param === "api_key" && !body.api_key ? " Add --with-key, and pipe it in." : "";
        throw new Error(inOwnWords(error).replace("mark it host-side", "add --host-side") + remedy);
      }
      note(inOwnWords(error));
      Object.assign(body, await corrected(name, known, error));
    }
  }
}
