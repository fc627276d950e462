import { join } from "node:path";
import type { Locator, Page } from "playwright-core";
import { expect } from "vitest";

const RESULTS = join(import.meta.dirname, "..", "..", "..", "test-results");

type Scope = Page | Locator;

export const button = (scope: Scope, name: string) => scope.getByRole("button", { name, exact: true });
export const link = (scope: Scope, name: string) => scope.getByRole("link", { name, exact: true });
export const heading = (scope: Scope, name: string) => scope.getByRole("heading", { name, exact: true });
export const field = (scope: Scope, label: string) => scope.getByLabel(label, { exact: true });
export const tab = (page: Page, name: string) => page.getByRole("tab", { name, exact: true });
export const dialog = (page: Page) => page.getByRole("dialog");

/** The row of a named list that holds this text. */
export const row = (page: Page, list: string, hasText: string) =>
  page.getByRole("list", { name: list, exact: true }).getByRole("listitem").filter({ hasText });

export const composer = (page: Page) => field(page, "Message");
export const messages = (page: Page) => page.getByRole("article", { name: "You", exact: true });
export const replies = (page: Page) => page.getByRole("article", { name: /^Reply from/ });

/** Polls the visible text of each match, as a list. */
export const expectTexts = (locator: Locator) => expect.poll(() => locator.allInnerTexts());

/** Polls the visible text of all matches, as one string. */
export const expectText = (locator: Locator) =>
  expect.poll(async () => (await locator.allInnerTexts()).join("\n"));

/** Polls what the agent wrote in each reply, without its name, notices and buttons. */
export const expectReplies = (page: Page) => expectTexts(replies(page).locator(".markdown"));

export const expectPath = (page: Page) => expect.poll(() => page.url().replace(/^http:\/\/[^/]+/, ""));

export const expectFocus = (locator: Locator) =>
  expect.poll(() => locator.evaluate((element) => element === document.activeElement)).toBe(true);

export const gone = (locator: Locator) => expect.poll(() => locator.count()).toBe(0);

/** Waits until the last reply is the stored one, and no turn is open. */
export const settled = (page: Page) => button(page, "Retry").waitFor();

export const clipboard = (page: Page) => page.evaluate(() => navigator.clipboard.readText());

export async function say(page: Page, text: string) {
  await composer(page).fill(text);
  await composer(page).press("Enter");
}

/** Sends a message, and gives the model call that it causes for the test to answer. */
export async function sayAndHold(page: Page, provider, text: string) {
  const held = provider.hold();
  await say(page, text);
  return held;
}

/** Fills fields by their labels, and presses a button. */
export async function submit(scope: Scope, values: Record<string, string>, action: string) {
  for (const [label, value] of Object.entries(values)) await field(scope, label).fill(value);
  await button(scope, action).click();
}

/** Submits the open dialog, and waits for it to close. */
export async function complete(page: Page, values: Record<string, string>, action: string) {
  await submit(dialog(page), values, action);
  await gone(dialog(page));
}

/** Saves a picture in test-results/, for a person to look at. Nothing compares it. */
export function screenshot(page: Page, name: string) {
  return page.screenshot({ path: join(RESULTS, `${name}.png`), fullPage: true });
}

/** Presses Tab until the focus is there, and checks that a ring or a caret shows it. */
export async function tabTo(page: Page, target: Locator) {
  await target.waitFor();
  const hasFocus = () => target.evaluate((element) => element === document.activeElement);
  for (let presses = 0; presses < 40 && !(await hasFocus()); presses++) await page.keyboard.press("Tab");
  expect(await hasFocus()).toBe(true);
  const isMarked = (element) =>
    element.matches("textarea") || getComputedStyle(element).outlineStyle !== "none";
  expect(await target.evaluate(isMarked)).toBe(true);
}
