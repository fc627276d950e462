import { expect, test } from "vitest";
import { PASSWORD } from "../support/account.ts";
import { TestHost } from "../support/host.ts";
import { startProvider } from "../support/provider.ts";
import { useWorld } from "../support/world.ts";
import { useBrowser } from "./support/browser.ts";
import {
  button,
  clipboard,
  complete,
  composer,
  dialog,
  expectFocus,
  expectPath,
  expectReplies,
  expectText,
  expectTexts,
  field,
  gone,
  heading,
  link,
  messages,
  replies,
  say,
  screenshot,
  settled,
  submit,
  tabTo,
} from "./support/page.ts";

const world = useWorld({ withHost: true, withDemoModel: true });
const visit = useBrowser(world);

const checklist = (page) => page.getByRole("region", { name: "Get started" });
const expectTicks = (page) =>
  expect.poll(() =>
    checklist(page)
      .getByRole("img", { name: /^(Done|To do)$/ })
      .evaluateAll((marks) => marks.map((mark) => mark.ariaLabel === "Done")),
  );

// The local host pairs with the stack's first account, so this test comes first.
test("the first visitor signs up, talks to the demo model, and finds the reply stored", async () => {
  const page = await visit("/");
  await link(page, "Get started").click();
  await submit(page, { Email: "first@example.com", Password: PASSWORD }, "Sign up");

  await heading(page, "Welcome to Rockpool").waitFor();
  await expectTicks(page).toEqual([true, false, false]);
  await page.getByText("Scripted demo model", { exact: true }).waitFor();
  await page.getByText("No isolation").waitFor();
  await screenshot(page, "first-run-welcome");

  await say(page, "Hello, pool");
  await settled(page);
  await expectPath(page).toMatch(/^\/chat\/\w+$/);
  await expectText(replies(page)).toContain("Demo model. This reply is scripted");
  await page.getByText("Scripted demo model", { exact: true }).waitFor();
  await page.getByText("No isolation").waitFor();
  const reply = await replies(page).locator(".markdown").allInnerTexts();

  await page.reload();
  await heading(page, "Hello, pool").waitFor();
  await expectTexts(messages(page)).toEqual(["Hello, pool"]);
  await expectReplies(page).toEqual(reply);

  await say(page, "Please write a file");
  await button(page, "Deny").click();
  await expectText(replies(page).last()).toMatch(/asks you first.*file_write.*Denied.*The tool did not run/s);
  await button(page, "Retry").click();
  await button(page, "Approve").click();
  await expectText(replies(page).last()).toMatch(/file_write.*Done.*The tool ran for real.*edit the file/s);
  await settled(page);
  await say(page, "Edit the file");
  await button(page, "Approve").waitFor();
  await screenshot(page, "first-run-demo");
  await button(page, "Approve").click();
  await expectTexts(page.getByRole("insertion")).toEqual(["# Hello from Rockpool", "# Low tide at Rockpool"]);
  await settled(page);
  await say(page, "Ask me a question");
  await button(page, "Starfish").click();
  await expectText(replies(page).last()).toMatch(/I was told:\s+Starfish/);
  await settled(page);

  await link(page, "New conversation").click();
  await expectTicks(page).toEqual([true, false, true]);
});

test("the checklist ticks itself as a host joins, a model is set and a message is sent", async () => {
  const [account, provider] = await Promise.all([world.signUp(), startProvider()]);
  const page = await visit("/chat", { as: account });
  await expectTicks(page).toEqual([false, false, false]);

  await button(page, "Add a host").click();
  await page.getByText("The machine already has rockpool").click();
  await button(page, "Copy join command").click();
  await expect.poll(() => clipboard(page)).toMatch(/^rockpool host join /);
  const host = new TestHost();
  const joined = await host.run(
    ...(await clipboard(page)).split(" ").slice(1),
    "--name",
    "attic",
    "--engine",
    "process",
  );
  expect(joined.code, joined.stderr).toBe(0);
  await expectText(dialog(page)).toContain("attic is paired");
  await host.start();
  await expectText(dialog(page)).toMatch(/attic is online.*Create an agent.*no isolation/s);
  await button(page, "Done").click();
  await expectTicks(page).toEqual([true, false, false]);

  await button(page, "Set a model").click();
  await field(page, "Provider").selectOption("Another, by its URL");
  await submit(dialog(page), { Name: "lab", "Base URL": provider.url, "API key": provider.key }, "Add");
  // Left half done, the step goes on from where it was.
  await button(page, "Not now").click();
  await button(page, "Set a model").click();
  await page.getByRole("option", { name: "lab/mock-1" }).click();
  await complete(page, {}, "Make default");
  await expectTicks(page).toEqual([true, true, false]);
  await gone(page.getByText("Scripted demo model", { exact: true }));

  await account.finished(await account.submit("Hi", { conversation_id: await account.newConversation() }));
  await expectTicks(page).toEqual([true, true, true]);
  await page.reload();
  await heading(page, "What shall we work on?").waitFor();
  expect(await checklist(page).count()).toBe(0);
});

test("the keyboard alone leads from the landing page to a first reply", async () => {
  const provider = await startProvider();
  const page = await visit("/");
  const { keyboard } = page;
  await tabTo(page, link(page, "Skip to content"));
  await keyboard.press("Enter");
  await keyboard.press("Tab");
  await expectFocus(link(page, "Get started"));
  await keyboard.press("Enter");

  await expectFocus(field(page, "Email"));
  await keyboard.type("keys@example.com");
  await keyboard.press("Tab");
  await keyboard.type(PASSWORD);
  await keyboard.press("Enter");
  await expectFocus(composer(page));

  await tabTo(page, button(page, "Add a host"));
  await keyboard.press("Enter");
  await tabTo(page, dialog(page).locator("summary"));
  await keyboard.press("Enter");
  await tabTo(page, button(page, "Copy join command"));
  await keyboard.press("Enter");
  await expect.poll(() => clipboard(page)).toBe(await dialog(page).locator("pre").last().innerText());
  const command = await clipboard(page);
  await keyboard.press("Escape");
  await expectFocus(button(page, "Add a host"));
  const host = new TestHost();
  await host.run(...command.split(" ").slice(1), "--engine", "process");
  await host.start();

  await tabTo(page, button(page, "Set a model"));
  await keyboard.press("Enter");
  await tabTo(page, field(page, "Provider"));
  await keyboard.press("End");
  for (const [label, value] of Object.entries({
    Name: "lab",
    "Base URL": provider.url,
    "API key": provider.key,
  })) {
    await tabTo(page, field(page, label));
    await keyboard.insertText(value);
  }
  await tabTo(page, button(page, "Add"));
  expect(await field(page, "Base URL").inputValue()).toBe(provider.url);
  await keyboard.press("Enter");
  await expectFocus(field(page, "Model"));
  for (const key of ["ArrowDown", "Enter", "Enter"]) await keyboard.press(key);
  await gone(dialog(page));

  await tabTo(page, composer(page));
  await keyboard.type("One");
  await keyboard.press("Shift+Enter");
  await keyboard.type("Two");
  await keyboard.press("Enter");
  await settled(page);
  await expectTexts(messages(page)).toEqual(["One\nTwo"]);
  expect(provider.calls.map((call) => call.lastText)).toEqual(["One\nTwo"]);
  await expectFocus(composer(page));
});
