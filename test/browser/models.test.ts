import { expect, test } from "vitest";
import { addProvider } from "../support/gateway.ts";
import { TestHost } from "../support/host.ts";
import { startProvider } from "../support/provider.ts";
import { useWorld } from "../support/world.ts";
import { useBrowser } from "./support/browser.ts";
import {
  button,
  complete,
  dialog,
  expectFocus,
  expectPath,
  expectText,
  expectTexts,
  field,
  gone,
  heading,
  link,
  row,
  submit,
} from "./support/page.ts";

const world = useWorld();
const visit = useBrowser(world);

const MARKUP = "<img src=x onerror=alert(1)>";
const options = (page) => page.getByRole("listbox").getByRole("option");
const pricesOf = async (account) => (await account.api.call("GET /api/prices")).prices;

test("a catalogue provider is checked, offers its models with prices, and is edited and removed", async () => {
  const [account, provider] = await Promise.all([world.signUp(), startProvider()]);
  provider.models = [
    { id: "openai/gpt-4o-mini" },
    {
      id: "listed",
      name: MARKUP,
      context_length: 8192,
      pricing: { prompt: "0.000000125", completion: "0.000002" },
    },
    { id: "unpriced" },
  ];
  const page = await visit("/models", {
    as: account,
    expected: [/^502 \/api\/providers\/openrouter$/, /^400 .*\/DEFAULT_MODEL$/],
  });
  await page.getByText("No providers yet").waitFor();
  await button(page, "Add a provider").click();
  await field(page, "Provider").selectOption("OpenRouter");
  await page.getByText("Advanced").click();
  // The mock's URL takes the place of the catalogue's before anything is sent.
  await submit(dialog(page), { "Base URL": provider.url, "API key": "sk-a-mistyped-key" }, "Add");
  await expectText(page.getByRole("alert")).toContain("This key was refused");
  await expectFocus(field(page, "API key"));

  await submit(dialog(page), { "API key": provider.key }, "Add");
  await expectTexts(options(page)).toEqual([
    expect.stringMatching(/^openrouter\/openai\/gpt-4o-mini.*\$0\.15 in, \$0\.60 out$/s),
    expect.stringMatching(/<img src=x.*8\.19K context.*\$0\.125 in, \$2\.00 out$/s),
    expect.stringMatching(/^openrouter\/unpriced.*Price unknown$/s),
  ]);
  await submit(dialog(page), { Model: "LIST" }, "Make default");
  await expectText(page.getByRole("alert")).toContain("Model must be provider/model");
  await options(page).click();
  await complete(page, {}, "Make default");
  await row(page, "Default model", "openrouter/listed").waitFor();
  await expectText(row(page, "Prices", "openrouter/listed")).toMatch(/\$0\.125.*\$2\.00/s);
  await expectText(row(page, "Providers", "OpenRouter")).toContain(`••••${provider.key.slice(-4)}`);
  expect(await page.content()).not.toContain(provider.key);

  provider.key = "sk-the-next-key-7777";
  await button(page, "Edit OpenRouter").click();
  await complete(page, { "API key": provider.key }, "Save");
  await expectText(row(page, "Providers", "OpenRouter")).toMatch(/••••7777.*Custom/s);

  await button(page, "Change the price of openrouter/listed").click();
  await complete(page, { Output: "3", "Cache read": "0" }, "Save");
  expect(await pricesOf(account)).toEqual([
    { model: "openrouter/listed", input: 0.125, output: 3, cache_read: 0, cache_write: null },
  ]);
  await button(page, "Remove the price of openrouter/listed").click();
  await complete(page, {}, "Remove");
  await page.getByText("No prices of your own").waitFor();

  await button(page, "Remove OpenRouter").click();
  await complete(page, {}, "Remove");
  await page.getByText("No providers yet").waitFor();
  await expectText(row(page, "Default model", "openrouter/listed")).toContain("Its provider is not set up");
});

test("a host-side provider shows the line that its host needs, and takes no other provider's name", async () => {
  const [account, provider] = await Promise.all([world.signUp(), startProvider()]);
  const [host] = await Promise.all([TestHost.serve(account), addProvider(account, "taken")]);
  provider.key = null;
  const page = await visit("/models", { as: account, expected: [/^422 \/api\/providers\/lan$/] });
  await button(page, "Add a provider").click();
  await field(page, "Provider").selectOption("Another, by its URL");
  await field(page, "Format").selectOption("Anthropic's");
  await field(page, "Call it from the agent's host").check();
  await submit(dialog(page), { Name: "taken", "Base URL": provider.url }, "Add");
  await expectText(page.getByRole("alert")).toContain("You have a provider named taken");

  await submit(dialog(page), { Name: "lan" }, "Add");
  host.configure(await page.getByRole("alert").locator("pre").innerText());
  const setup = { base_url: provider.url, host_side: true };
  await expect.poll(async () => (await account.send("PUT /api/providers/probe", setup)).status).toBe(200);
  await button(page, "Add").click();
  await expectText(options(page)).toContain("lan/mock-1");
  await button(page, "Not now").click();
  await expectText(row(page, "Providers", "lan/")).toMatch(/Host-side.*Anthropic's/s);
});

test("an agent's forms set its models, limits and budget, and leave alone what is untouched", async () => {
  const account = await world.signUp();
  const [lab, broken] = await Promise.all([addProvider(account, "lab"), addProvider(account, "broken")]);
  lab.models = [{ id: "gpt-4o-mini" }, { id: "small" }];
  broken.key = "sk-changed-at-the-provider";
  const page = await visit("/agents/new?backend=builtin", {
    as: account,
    expected: [/^502 \/api\/providers\/broken\/models$/, /^400 \/api\/agents/],
  });
  await page.getByText("$5.00 or 1,000 unpriced requests per 24h").waitFor();
  await page.getByText("Advanced").click();
  await field(page, "Model").fill("mini");
  await page.getByText(/^broken: This key was refused/).waitFor();
  await options(page).click();
  await page.getByText("$0.15 in, $0.60 out, per million tokens").waitFor();
  for (const name of ["lab/small", "no provider"]) {
    await button(page, "Add a fallback").click();
    await page.keyboard.insertText(name);
    await page.keyboard.press("Escape");
  }
  await submit(page, { Name: "scribe", Temperature: "0", "Output limit (tokens)": "800" }, "Create and chat");
  await expectText(page.getByRole("alert")).toContain("Fallback 2 must be provider/model");
  await expectFocus(field(page, "Fallback 2"));
  await field(page, "Fallback 2").fill("lab/unlisted");
  await button(page, "Try fallback 2 earlier").click();
  await button(page, "Create and chat").click();
  await expectPath(page).toBe("/chat?agent=scribe");
  expect(await account.agent("scribe")).toMatchObject({
    models: { primary: "lab/gpt-4o-mini", fallback: ["lab/unlisted", "lab/small"] },
    temperature: 0,
    max_tokens: 800,
    budget_is_default: true,
    calls_outside_turns: true,
  });

  await link(page.getByRole("navigation"), "Agents").click();
  await link(page, "Settings of scribe").click();
  await heading(page, "scribe").waitFor();
  await button(page, "Remove fallback 1").click();
  await field(page, "Allow model calls outside turns").uncheck();
  await submit(page, { Temperature: "" }, "Save");
  await page.getByText("Saved").waitFor();
  expect(await account.agent("scribe")).toMatchObject({
    models: { primary: "lab/gpt-4o-mini", fallback: ["lab/small"] },
    temperature: null,
    max_tokens: 800,
    budget_is_default: true,
    calls_outside_turns: false,
  });

  await field(page, "Budget").selectOption("Own limits");
  await gone(page.getByText("Saved"));
  await field(page, "At the limit").selectOption("Alert only");
  await submit(page, { "Dollar limit": "2.5", Window: "a week" }, "Save");
  await expectText(page.getByRole("alert")).toContain("Window must be a span");
  await submit(page, { Window: "7d" }, "Save");
  await page.getByText("Saved").waitFor();
  expect(await account.agent("scribe")).toMatchObject({
    budget: { limit_usd: 2.5, window: "7d", behavior: "soft_alert" },
    budget_is_default: false,
  });
});
