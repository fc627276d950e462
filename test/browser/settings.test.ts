import { expect, test } from "vitest";
import { startProvider } from "../support/provider.ts";
import { useWorld } from "../support/world.ts";
import { useBrowser } from "./support/browser.ts";
import {
  button,
  clipboard,
  complete,
  dialog,
  expectFocus,
  expectText,
  field,
  gone,
  row,
  screenshot,
  submit,
} from "./support/page.ts";

const world = useWorld();
const visit = useBrowser(world);

test("an API key is shown once, works, and stops working when revoked", async () => {
  const page = await visit("/keys", { as: await world.signUp() });
  await button(page, "New key").click();
  await submit(dialog(page), { Name: "laptop" }, "Create");
  await expectFocus(button(page, "Copy key"));
  const secret = await dialog(page).locator("pre").first().innerText();
  await page.keyboard.press("Enter");
  await expect.poll(() => clipboard(page)).toBe(secret);
  await screenshot(page, "new-key");
  const status = async () =>
    (await world.send("GET /v1/models", { headers: { authorization: `Bearer ${secret}` } })).status;
  expect(await status()).toBe(200);

  await complete(page, {}, "Done");
  await expectText(row(page, "API keys", "laptop")).toContain(secret.slice(-4));
  await button(page, "New key").click();
  await field(page, "Name").waitFor();
  expect(await page.content()).not.toContain(secret);
  expect(
    JSON.stringify(await page.evaluate(() => [{ ...localStorage }, { ...sessionStorage }])),
  ).not.toContain(secret);
  await complete(page, {}, "Cancel");

  await button(page, "Revoke laptop").click();
  await complete(page, {}, "Revoke");
  await gone(row(page, "API keys", "laptop"));
  expect(await status()).toBe(401);
});

test("a variable is masked, and can be scoped, replaced, shared and deleted", async () => {
  const account = await world.signUp();
  const page = await visit("/variables", { as: account, expected: [/^400 .*\/LLM_BASE_URL$/] });
  const [global, scoped] = [row(page, "Variables", "Global"), row(page, "Variables", "Backend builtin")];
  await button(page, "New variable").click();
  await submit(dialog(page), { Name: "LLM_BASE_URL", Value: "not a url" }, "Save");
  await expectText(page.getByRole("alert")).toContain("must be a URL");
  await complete(page, { Name: "tide_api_key", Value: " sk-hidden-part-of-it-1111 " }, "Save");
  await expectText(global).toMatch(/TIDE_API_KEY.*••••1111/s);

  await button(page, "New variable").click();
  await field(page, "Scope").selectOption("Backend builtin");
  await complete(page, { Name: "TIDE_API_KEY", Value: "sk-hidden-part-of-it-2222" }, "Save");
  await button(page, "Replace TIDE_API_KEY").click();
  await complete(page, { Value: "sk-hidden-part-of-it-3333" }, "Save");
  await expectText(global).toContain("••••3333");
  await expectText(scoped).toContain("••••2222");
  expect(await page.content()).not.toContain("hidden-part");

  await page.getByRole("switch").click();
  await expect
    .poll(async () => (await account.api.call("GET /api/me/env-overrides")).admin_shared)
    .toMatchObject({ TIDE_API_KEY: true });
  await button(page, "Delete TIDE_API_KEY (Backend builtin)").click();
  await complete(page, {}, "Delete");
  await gone(scoped);
  await global.getByRole("switch", { checked: true }).waitFor();
});

test("a model with one bad field is marked there, and none of it is saved", async () => {
  const [account, provider] = await Promise.all([world.signUp(), startProvider()]);
  const page = await visit("/variables", { as: account });
  const good = { "Base URL": provider.url, "API key": provider.key, "Model name": "mock-1" };
  await button(page, "Set a model").click();
  for (const [label, value, problem] of [
    ["Base URL", provider.url.replace("http", "ftp"), "must be a URL"],
    ["API key", "sk-cut in two", "has a space"],
    ["Model name", " ", "must not be empty"],
  ]) {
    await submit(dialog(page), { ...good, [label]: value }, "Save");
    await expectText(page.getByRole("alert")).toContain(`${label} ${problem}`);
    await expectFocus(field(page, label));
  }
  expect(JSON.stringify(await account.api.call("GET /api/me/env-overrides"))).not.toContain("••••");
});
