import { describe, expect, test } from "vitest";
import { cliFor } from "../support/cli.ts";
import { startProvider } from "../support/provider.ts";
import { requires } from "../support/requires.ts";
import { atTerminal, SCRIPT } from "../support/terminal.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();

async function newUser() {
  const [account, provider] = await Promise.all([world.signUp(), startProvider()]);
  provider.models = [
    { id: "gpt-4o-mini" },
    { id: "gpt-4o" },
    { id: "lab/listed", context_length: 8192, pricing: { prompt: "0.000000125", completion: "0.000002" } },
    { id: `unpriced-${"x".repeat(70)}` },
  ];
  const stored = async () => {
    const { providers, default_model } = await account.api.call("GET /api/providers");
    return { added: providers.filter(({ source }) => source).map(({ name }) => name), default_model };
  };
  return { account, provider, stored, cli: cliFor(account) };
}

describe("onboard at a terminal", () => {
  requires(SCRIPT, "It needs util-linux's `script`.");

  test("asks again for what was wrong, hides the key, and offers models with prices", async () => {
    const { provider, cli, stored } = await newUser();
    const terminal = atTerminal(["onboard"], cli.env);
    await terminal.answer("Anthropic", "my own server\r");
    await terminal.answer("A name for it", "Lab\r");
    await terminal.answer("Base URL", `${provider.url.replace("/v1", "")}\r`);
    await terminal.answer("API key for lab", "sk-a-mistyped-key\r");
    await terminal.answer(/lacks its \/v1.*Base URL/s, `${provider.url}\r`);
    await terminal.answer(/key was refused.*API key for lab/s, `${provider.key}\r`);
    await terminal.answer("price unknown", "gpt-4o\r");

    expect(await terminal.program.exited).toBe(0);
    expect(terminal.text()).toMatch(/gpt-4o-mini +\$0.15 in, \$0.60 out/);
    expect(terminal.text()).toContain("Your default model is now lab/gpt-4o, at $2.50 in, $10.00 out");
    expect(terminal.text()).toContain("rockpool hosts token");
    for (const secret of ["mistyped", provider.key.slice(-12)]) expect(terminal.text()).not.toContain(secret);
    expect(await stored()).toEqual({ added: ["lab"], default_model: "lab/gpt-4o" });
  });

  test("offers the environment's key, keeps a stored one, and chooses no model after Ctrl-C", async () => {
    const { provider, cli, stored } = await newUser();
    // With a base URL, no choice of provider can lead away from this machine.
    const args = ["onboard", "--base-url", provider.url];
    const first = atTerminal(args, { ...cli.env, GROQ_API_KEY: provider.key });
    await first.answer("Anthropic", "groq\r");
    await first.answer("Use the key in $GROQ_API_KEY?", "\r");
    await first.answer("price unknown", "\x03");
    expect(await first.program.exited).toBe(130);
    expect(await stored()).toEqual({ added: ["groq"], default_model: null });

    const second = atTerminal(args, cli.env);
    await second.answer("Groq (added)", "\r");
    await second.answer(`Enter keeps ••••${provider.key.slice(-4)}`, "\r");
    await second.answer("price unknown", "not in the list\r");
    await second.answer("The model's name", "brand-new\r");
    expect(await second.program.exited).toBe(0);
    expect((await stored()).default_model).toBe("groq/brand-new");
  });
});

test("a script onboards from a pipe, and the listed price becomes the tenant's", async () => {
  const { account, provider, cli, stored } = await newUser();
  const onboard = (model: string, key: string, ...more: string[]) =>
    cli.run(["onboard", "--provider", "lab", "--base-url", provider.url, "--model", model, ...more], key);

  const refusals = await Promise.all([
    cli.run(["onboard"]),
    onboard("gpt-4o", ""),
    onboard("gpt-4o", "sk-a-mistyped-key\n"),
    cli.run(["providers", "add", "opnai"], provider.key),
    cli.run(["providers", "add", "lab", provider.key]),
  ]);
  expect(refusals.map(({ code, stderr }) => [code, stderr])).toEqual(
    [
      "--provider openai --model",
      "No key was given",
      "key was refused",
      "not in the catalogue",
      "too many",
    ].map((words) => [1, expect.stringContaining(words)]),
  );
  expect(JSON.stringify(refusals)).not.toContain(provider.key);
  expect(await stored()).toEqual({ added: [], default_model: null });

  expect((await onboard("gpt-4p", `${provider.key}\r\n`)).stderr).toContain('lists no model "gpt-4p"');
  expect(await stored()).toEqual({ added: ["lab"], default_model: null });
  const { stdout } = await onboard("lab/listed", "", "--keep-key", "--json");
  expect(JSON.parse(stdout)).toMatchObject({ default_model: "lab/lab/listed", provider: { name: "lab" } });
  expect((await account.api.call("GET /api/prices")).prices).toMatchObject([
    { model: "lab/lab/listed", input: 0.125, output: 2 },
  ]);
  expect(provider.calls).toEqual([]);
});

test("providers are added, listed with their models' prices, and removed", async () => {
  const { account, provider, cli } = await newUser();
  const add = ["providers", "add", "vllm", "--base-url", provider.url];
  expect((await cli.run(add)).stderr).toMatch(/wants a key.*Add --with-key/);
  expect((await cli.run([...add, "--with-key"], provider.key)).stdout).toBe("Added vllm.\n");
  await cli.ok("prices", "set", "vllm/gpt-4o", "--input", "$0.125", "--output", "0", "--cache-read", ".01");

  const [mine, all, models, prices] = await Promise.all([
    cli.ok("providers"),
    cli.ok("providers", "--all"),
    cli.ok("providers", "models", "vllm"),
    cli.ok("prices"),
  ]);
  expect(mine).toMatch(
    new RegExp(`^NAME.*\nvllm +by you +••••${provider.key.slice(-4)} +openai .* custom\n$`),
  );
  expect(all).toMatch(/^anthropic +- +- +anthropic .* https:\/\/api.anthropic.com\/v1$/m);
  expect(models).toMatch(/^vllm\/gpt-4o +- +\$0.125 +\$0.00 +tenant$/m);
  expect(models).toMatch(/^vllm\/unpriced-x{70} +- +unknown +unknown +-$/m);
  expect(prices).toMatch(/\nvllm\/gpt-4o +\$0.125 +\$0.00 +\$0.01 +\$0.125\n$/);

  await account.setVariable("DEFAULT_MODEL", "vllm/gpt-4o");
  await cli.ok("prices", "remove", "vllm/gpt-4o");
  expect((await cli.run(["providers", "remove", "vllm"])).stderr).toContain(
    "default model is still vllm/gpt-4o",
  );
  const [noPrice, noProvider] = await Promise.all([
    cli.run(["prices", "remove", "vllm/gpt-4o"]),
    cli.run(["providers", "remove", "vllm"]),
  ]);
  expect(noPrice).toMatchObject({ code: 1, stderr: expect.stringContaining("No price is set") });
  expect(noProvider).toMatchObject({ code: 1, stderr: expect.stringContaining("added no provider") });
});
