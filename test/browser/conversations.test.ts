import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { LIMITS } from "../../src/limits.ts";
import { TestHost } from "../support/host.ts";
import { startProvider } from "../support/provider.ts";
import { useWorld } from "../support/world.ts";
import { useBrowser } from "./support/browser.ts";
import { inspect } from "./support/inspect.ts";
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
  row,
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

test("a message takes files by button, drop and paste, and gets the agent's back", async () => {
  const { account, provider, host } = await world.ready();
  const page = await visit("/chat", { as: account });
  const picture = readFileSync(join(import.meta.dirname, "../../web/public/icons/icon-192.png"));
  const attached = (text: string) => row(page, "Attached files", text);
  const carrying = (name: string, size: number) =>
    page.evaluateHandle(
      ([name, size]) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File(["~".repeat(size)], name));
        return transfer;
      },
      [name, size] as const,
    );

  const choosing = page.waitForEvent("filechooser");
  await button(page, "Attach files").click();
  await (await choosing).setFiles([
    { name: "pool.png", mimeType: "image/png", buffer: picture },
    { name: "mistake.txt", mimeType: "text/plain", buffer: Buffer.from("no") },
  ]);
  await expectText(attached("mistake.txt")).toContain("2 B");
  await button(page, "Remove mistake.txt").click();

  const { promise: released, resolve: release } = Promise.withResolvers<void>();
  await page.route("**/api/attachments?*", (route) => released.then(() => route.continue()), { times: 1 });
  const dataTransfer = await carrying("<b>tides.csv", 3);
  await heading(page, "New conversation").dispatchEvent("dragenter", { dataTransfer });
  await page.getByText("Drop to attach").dispatchEvent("drop", { dataTransfer });
  await composer(page).fill("Send them back");
  await page.getByRole("progressbar", { name: "Uploading <b>tides.csv" }).waitFor();
  expect(await button(page, "Send").isDisabled()).toBe(true);
  await composer(page).evaluate(
    (box, clipboardData) => box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true })),
    await carrying("huge.bin", LIMITS.attachmentBytes + 1),
  );
  await expectText(attached("huge.bin").getByRole("alert")).toContain("at most 20 MB");
  release();
  await expectText(attached("tides.csv")).toContain("3 B");
  await inspect(page, "attaching", ["phone"]);

  await page.reload();
  await expectTexts(attached(".")).toEqual([
    expect.stringMatching(/^pool.png/),
    expect.stringMatching(/^<b>tides.csv/),
  ]);
  const call = await sayAndHold(page, provider, "Send them back");
  const paths = call.lastText.match(/uploads\/\S*?\.(png|csv)/g);
  const workspace = join(host.homeOf((await account.agent()).id), "workspace");
  expect(paths.map((path) => readFileSync(join(workspace, path)))).toEqual([picture, Buffer.from("~~~")]);
  const next = provider.hold();
  for (const path of paths) call.toolCall("file_share", { path });
  call.finish();
  (await next).text("Here they are.").finish();
  await settled(page);
  await gone(attached("."));

  for (const message of [messages(page), replies(page)]) {
    const image = message.getByRole("img", { name: "pool.png" });
    await expect.poll(() => image.evaluate((element) => element.naturalWidth)).toBe(192);
    const downloading = page.waitForEvent("download");
    await message.getByRole("link", { name: "tides.csv" }).click();
    expect(readFileSync(await (await downloading).path(), "utf8")).toBe("~~~");
  }
  await screenshot(page, "attachments");
});
