import { describe, expect, test } from "vitest";
import { TestHost } from "../support/host.ts";
import { startRockpool } from "../support/program.ts";
import { startProvider } from "../support/provider.ts";
import { useWorld } from "../support/world.ts";
import { useBrowser } from "./support/browser.ts";
import {
  button,
  clipboard,
  complete,
  dialog,
  expectFocus,
  expectReplies,
  expectText,
  field,
  gone,
  link,
  row,
  say,
  screenshot,
  submit,
} from "./support/page.ts";

const world = useWorld();
const visit = useBrowser(world);

describe("agents", () => {
  test("are made, started, stopped, edited, talked to and deleted", async () => {
    const { account, provider } = await world.ready();
    const page = await visit("/agents", { as: account, expected: [/^409 \/api\/agents$/] });
    const scribe = row(page, "Agents", "scribe");
    await page.getByText("No agents yet").waitFor();
    await button(page, "New agent").click();
    await complete(page, { Name: "scribe", Instructions: "Be long." }, "Create");

    await button(page, "New agent").click();
    await submit(dialog(page), { Name: "scribe" }, "Create");
    await expectText(dialog(page).getByRole("alert")).toContain("scribe");
    await expectFocus(field(page, "Name"));
    await complete(page, {}, "Cancel");

    await button(page, "Start scribe").click();
    await expectText(scribe).toMatch(/Ready.*test-host/s);
    await button(page, "Stop scribe").click();
    await expectText(scribe).toContain("Stopped");

    await button(page, "Edit scribe").click();
    await complete(page, { Instructions: "Be brief.", "Idle time (seconds)": "120" }, "Save");
    await expectText(scribe).toContain("stops after 2 minutes");

    await link(page, "Chat with scribe").click();
    await say(page, "Hello");
    await expectReplies(page).toEqual(["echo: Hello"]);
    expect(provider.calls[0].transcript).toEqual(["system: Be brief.", "user: Hello"]);

    await link(page, "Agents").click();
    await button(page, "Delete scribe").click();
    await complete(page, {}, "Delete");
    await page.getByText("No agents yet").waitFor();
  });

  test("run on a backend added here, whose crash shows the end of its log", async () => {
    const { account } = await world.ready();
    const page = await visit("/agents", {
      as: account,
      expected: [/^502 \/api\/runners\/fragile\/start$/, /^409 \/api\/backends\/crasher$/],
    });
    await button(page, "Add a backend").click();
    const command = [process.execPath, "-e", "console.error('No tide' + ' tables'); process.exit(3)"];
    await complete(page, { Name: "crasher", Command: command.join("\n") }, "Add");
    await button(page, "New agent").click();
    await field(page, "Backend").selectOption("crasher");
    await complete(page, { Name: "fragile" }, "Create");

    await button(page, "Start fragile").click();
    await expectText(row(page, "Agents", "fragile")).toMatch(/Failed.*exited with code 3.*No tide tables/s);
    await screenshot(page, "agent-crashed");

    await button(page, "Delete backend crasher").click();
    await submit(dialog(page), {}, "Delete");
    await expectText(dialog(page).getByRole("alert")).toContain("fragile");
    await complete(page, {}, "Cancel");
    for (const name of ["Delete fragile", "Delete backend crasher"]) {
      await button(page, name).click();
      await complete(page, {}, "Delete");
    }
    await gone(row(page, "Backends", "crasher"));
  });

  test("take a backend as JSON, and say what is wrong with it", async () => {
    const page = await visit("/agents", { as: await world.signUp(), expected: [/^400 \/api\/backends$/] });
    await button(page, "Add a backend").click();
    await page.getByRole("tab", { name: "JSON" }).click();
    await submit(dialog(page), { Definition: "{name:" }, "Add");
    await expectText(page.getByRole("alert")).toContain("That is not JSON");
    await submit(dialog(page), { Definition: '{"name": "mine"}' }, "Add");
    await expectText(page.getByRole("alert")).toContain("cmd is required");
    await complete(page, { Definition: '{"name": "mine", "cmd": ["/srv/mine", "--quiet"]}' }, "Add");
    await expectText(row(page, "Backends", "mine")).toContain("/srv/mine --quiet");
  });
});

describe("hosts", () => {
  async function askToJoin(name: string) {
    const host = new TestHost();
    const join = ["host", "join", world.url, "--name", name, "--engine", "process"];
    const joining = startRockpool(join, { env: host.env });
    const [, url, code, fingerprint] = await joining.says(
      /(http\S+)\s+.* code (\S+)\. Its key begins (.+)\./,
    );
    return { host, joining, url, code, fingerprint };
  }

  test("pair by a link, go online and offline in view, and are renamed and revoked", async () => {
    const { host, joining, url, fingerprint } = await askToJoin("shed");
    const page = await visit(url, { as: await world.signUp() });
    await page.getByText(fingerprint).waitFor();
    await button(page, "Approve").click();
    expect(await joining.exited).toBe(0);
    await link(page, "Go to hosts").click();

    const shed = row(page, "Hosts", "shed");
    await expectText(shed).toContain("Offline");
    await host.start();
    await expectText(shed).toMatch(/Online.*no isolation/s);
    await host.daemon.stop();
    await expectText(shed).toMatch(/Offline.*Last seen/s);
    await host.start();

    await button(page, "Rename shed").click();
    await complete(page, { Name: "boathouse" }, "Save");
    await button(page, "Revoke boathouse").click();
    await complete(page, {}, "Revoke");
    await page.getByText("No hosts yet").waitFor();
    await host.daemon.says(/revoked/);
  });

  test("are found by a typed code, and can be turned away", async () => {
    const account = await world.signUp();
    const { joining, code } = await askToJoin("stranger");
    const page = await visit("/hosts", { as: account, expected: [/^404 \/api\/hosts\/pairings\//] });
    await link(page, "Enter a code").click();
    await submit(page, { Code: "not-a-code" }, "Continue");
    await expectText(page.getByRole("alert")).toContain("No machine is waiting with this code");

    await submit(page, { Code: ` ${code.toLowerCase()} ` }, "Continue");
    await button(page, "Deny").click();
    await page.getByText("stranger was turned away").waitFor();
    expect(await joining.exited).not.toBe(0);
    expect(await account.hosts()).toEqual([]);
  });
});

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
