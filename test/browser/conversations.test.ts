import { describe, expect, test } from "vitest";
import { LIMITS } from "../../src/limits.ts";
import { TestHost } from "../support/host.ts";
import { startProvider } from "../support/provider.ts";
import { useWorld } from "../support/world.ts";
import { useBrowser } from "./support/browser.ts";
import {
  button,
  complete,
  composer,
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
  sayAndHold,
  screenshot,
  settled,
} from "./support/page.ts";

const world = useWorld();
const visit = useBrowser(world);

const list = (page) => page.getByRole("navigation", { name: "Conversations" });
const titles = (page) => list(page).locator("li a > :first-child");
const expectDraft = (page) => expect.poll(() => composer(page).inputValue());

async function store(account, id: string, content: string) {
  await account.api.call("POST /api/conversations/{id}/messages", {
    params: { id },
    body: { role: "user", content },
  });
}

async function begin(account, title: string) {
  return (await account.api.call("POST /api/conversations", { body: { title } })).conversation.id;
}

describe("conversations", () => {
  test("are renamed, searched and deleted, and another tab follows", async () => {
    const account = await world.signUp();
    await store(account, await begin(account, "Shopping"), "Buy 100% cotton");
    const id = await begin(account, "Draft");
    const page = await visit(`/chat/${id}`, { as: account });
    const other = await visit(`/chat/${id}`, { as: account, expected: [/^404 \/api\/conversations\//] });
    await expectTexts(titles(other)).toEqual(["Draft", "Shopping"]);

    await button(page, "Rename conversation").click();
    await complete(page, { Name: "Tide tables" }, "Save");
    await heading(page, "Tide tables").waitFor();
    await heading(other, "Tide tables").waitFor();
    expect(await page.title()).toBe("Tide tables · Rockpool");

    for (const [search, found] of [
      ["TIDE", ["Tide tables"]],
      ["100%", ["Shopping"]],
      ["limpet", []],
      ["", ["Tide tables", "Shopping"]],
    ]) {
      await field(page, "Search conversations").fill(search);
      await expectTexts(titles(page)).toEqual(found);
    }

    await button(page, "Delete conversation").click();
    await complete(page, {}, "Delete");
    await expectPath(page).toBe("/chat");
    await expectTexts(titles(page)).toEqual(["Shopping"]);
    await other.getByText("No such conversation").waitFor();
    await expectTexts(titles(other)).toEqual(["Shopping"]);
  });

  test("and their messages are paged, in order", async () => {
    const account = await world.signUp();
    const numbered = (label, length) => Array.from({ length }, (_, index) => `${label} ${index + 1}`);
    const [names, texts] = [numbered("Topic", 51), numbered("Note", 101)];
    let id = "";
    for (const name of names) id = await begin(account, name);
    for (const text of texts) await store(account, id, text);

    const page = await visit(`/chat/${id}`, { as: account });
    await expect.poll(() => titles(page).count()).toBe(50);
    await button(page, "Show more").click();
    await expect.poll(async () => (await titles(page).allInnerTexts()).sort()).toEqual(names.toSorted());
    await gone(button(page, "Show more"));

    await expectTexts(messages(page)).toEqual(texts.slice(1));
    await button(page, "Show earlier messages").click();
    await expectTexts(messages(page)).toEqual(texts);
    await store(account, id, "One more");
    await expectTexts(messages(page)).toEqual([...texts, "One more"]);
  });
});

describe("a message that cannot be answered", () => {
  test("names the missing model, then the missing host, and waits in the box until both are there", async () => {
    const [account, provider] = await Promise.all([world.signUp(), startProvider()]);
    const page = await visit("/chat", { as: account, expected: [/^(422|503) \/api\/turns$/] });
    const alert = page.getByRole("alert");
    await say(page, "Keep these words");
    await expectText(alert).toContain("No model is set");
    await screenshot(page, "error-no-model");
    await link(alert, "Set a model").click();
    await expectPath(page).toBe("/models");

    await account.useProvider(provider);
    await page.goBack();
    await expectDraft(page).toBe("Keep these words");
    await button(page, "Send").click();
    await expectText(alert).toContain(`rockpool host join ${world.url}`);
    await link(alert, "Go to hosts").waitFor();

    await TestHost.serve(account);
    await page.reload();
    await expectDraft(page).toBe("Keep these words");
    await button(page, "Send").click();
    await expectReplies(page).toEqual(["echo: Keep these words"]);
    await expectDraft(page).toBe("");
    await expectTexts(titles(page)).toEqual(["Keep these words"]);
  });

  test("whose acceptance was lost on the way back is run once when sent again", async () => {
    const { account, provider } = await world.ready();
    const page = await visit("/chat", { as: account, expected: [/^net::ERR_FAILED \/api\/turns$/] });
    await page.route("/api/turns", (route) => route.fetch().then(() => route.abort()), { times: 1 });
    await say(page, "Only once");
    await expectText(page.getByRole("alert")).toContain("Rockpool cannot be reached");
    await expectDraft(page).toBe("Only once");

    await button(page, "Send").click();
    await settled(page);
    await expectReplies(page).toEqual(["echo: Only once"]);
    await expectTexts(titles(page)).toEqual(["Only once"]);
    expect(provider.calls).toHaveLength(1);
  });

  test("keeps the text of an interrupted reply, and points to a refused key", async () => {
    const { account, provider } = await world.ready();
    const page = await visit("/chat", { as: account });
    const call = await sayAndHold(page, provider, "Tell me");
    call.text("Half of");
    await expectReplies(page).toEqual(["Half of"]);
    await composer(page).fill("My next thought");
    call.cut();
    await settled(page);
    await expectText(replies(page)).toMatch(/Half of.*Interrupted.*It was not run again/s);
    await screenshot(page, "error-interrupted");

    await account.setVariable("LLM_API_KEY", "sk-not-the-key");
    await button(page, "Retry").click();
    await link(replies(page), "Check your provider key").waitFor();
    await settled(page);
    await expectDraft(page).toBe("My next thought");
  });

  test("is held back one character over the limit, and arrives whole at it", async () => {
    const { account, provider } = await world.ready();
    provider.answer = (call) => call.text("Read.").finish();
    const page = await visit("/chat", { as: account });
    const longest = `${"tide ".repeat(LIMITS.messageCharacters / 5 - 1)}wave🌊`;
    await say(page, `${longest}!`);
    await expectText(page.getByRole("alert")).toContain("at most 50,000 characters. Shorten this one by 1.");
    expect(await button(page, "Send").isDisabled()).toBe(true);

    await composer(page).press("Backspace");
    await composer(page).press("Enter");
    await expectReplies(page).toEqual(["Read."]);
    expect(provider.calls.map((call) => call.lastText === longest)).toEqual([true]);
  });
});
