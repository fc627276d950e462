import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PASSWORD } from "../support/account.ts";
import { useWorld } from "../support/world.ts";
import { useBrowser } from "./support/browser.ts";
import { inspect } from "./support/inspect.ts";
import {
  button,
  expectPath,
  expectText,
  expectTexts,
  gone,
  link,
  replies,
  row,
  sayAndHold,
  settled,
  submit,
} from "./support/page.ts";

const world = useWorld();
const visit = useBrowser(world);

const card = (page, tool: string) => page.getByRole("article", { name: `Approval of ${tool}` });
const question = (page) => page.getByRole("article", { name: "Question from builtin" });

const MARKUP = '<img src="/x" onerror="window.ran = true">';

test("in the chat, a call is denied, approved and always allowed, and questions are answered", async () => {
  const { account, provider, host } = await world.ready();
  const page = await visit("/chat", { as: account });
  const calls = replies(page).getByRole("group");
  let model = await sayAndHold(page, provider, "Keep a tide table");
  const workspace = join(host.homeOf((await account.agent()).id), "workspace");

  /** Has the model call a tool, does what a person would, and gives what the model is then told. */
  async function use(tool: string, input: object, answer = async () => {}) {
    const next = provider.hold();
    model.toolCall(tool, input).finish();
    await answer();
    model = await next;
    return model.lastText;
  }

  const command = `touch sly # ${MARKUP} \u202egnp.\u200b${"x".repeat(400)}\necho the-end`;
  const refusal = await use("shell", { command, timeout_seconds: 7 }, async () => {
    const shell = card(page, "shell");
    await expectTexts(shell.getByRole("definition")).toEqual([
      command.replace("\u202e", "U+202E").replace("\u200b", "U+200B"),
      "7",
    ]);
    await expectText(shell).toMatch(/builtin asks to use shell.*Why it asks: .*supervised/s);
    await expectText(shell.getByRole("timer")).toMatch(/^[45]:\d\d left$/);
    await expectText(calls).toMatch(/^shell touch sly.*Waiting$/s);
    // With no isolation a command is always asked about, so no rule would help.
    expect(await button(shell, "Always allow").count()).toBe(0);
    expect(await page.locator("main [onerror]").count()).toBe(0);
    await button(page, "Stop").waitFor();
    await inspect(page, "approval-shell", ["phone"]);
    await button(shell, "Deny with a reason").click();
    await submit(shell, { "Tell the agent why": "Too sly" }, "Deny");
  });
  expect(refusal).toContain("Too sly");
  expect(existsSync(join(workspace, "sly"))).toBe(false);

  await use("file_write", { path: "tides.md", content: "Low at six\nHigh at noon\n" }, async () => {
    await expectTexts(card(page, "file_write").getByRole("definition")).toEqual([
      "tides.md",
      "Low at six\nHigh at noon\n",
    ]);
    expect(existsSync(join(workspace, "tides.md"))).toBe(false);
    const sent = page.waitForRequest(/\/approve$/);
    await button(page, "Approve").click();
    expect((await sent).postDataJSON()).toEqual({ always: false, arguments_hash: expect.any(String) });
  });
  await use("file_edit", { path: "tides.md", old_text: "six", new_text: "seven" }, async () => {
    await expectText(card(page, "file_edit")).toMatch(
      /Replace\s+six\s+With\s+seven.*asking about file_edit/s,
    );
    await button(page, "Always allow").click();
  });
  await use("file_edit", { path: "tides.md", old_text: "noon", new_text: MARKUP });
  expect(readFileSync(join(workspace, "tides.md"), "utf8")).toBe(`Low at seven\nHigh at ${MARKUP}\n`);
  await use("file_read", { path: "../beyond" });

  const asked = { question: `Which harbour? ${MARKUP}`, options: ["Whitby", "Staithes"] };
  const chosen = await use("ask_user", { ...asked, free_text: false }, async () => {
    await expectTexts(question(page).getByRole("button")).toEqual(["Whitby", "Staithes", "Decline"]);
    expect(await question(page).getByRole("textbox").count()).toBe(0);
    await button(page, "Staithes").click();
  });
  const written = await use("ask_user", { question: "And then?", options: ["Stop here"] }, async () => {
    await question(page).getByText("And then?").waitFor();
    await inspect(page, "approval-question", ["desktop"]);
    await submit(question(page), { "Or in your own words": "Robin Hood's Bay" }, "Answer");
  });
  expect([chosen, written]).toEqual(["Staithes", "Robin Hood's Bay"]);

  await account.api.call("POST /api/agents", { body: { name: "pilot", backend: "builtin" } });
  const [pilot, afterAnswer, afterReply] = [provider.hold(), provider.hold(), provider.hold()];
  model.toolCall("ask_agent", { agent: "pilot", message: "Take us in" }).toolCall("time", {}).finish();
  await expectText(calls.last()).toMatch(/^time\s+Queued$/);
  await button(card(page, "ask_agent"), "Approve").click();
  (await pilot).toolCall("ask_user", { question: "Now?" }).finish();
  await button(page.getByRole("article", { name: "Question from pilot" }), "Decline").click();
  (await afterAnswer).text("Later, then.").finish();
  (await afterReply).text("Kept.").finish();
  await settled(page);
  await expectText(replies(page)).toContain("Denied by you: Too sly");

  await page.reload();
  const states = ["Denied", "Done", "Done", "Done", "Blocked", "Done", "Done"];
  await expectTexts(calls).toEqual(states.map((state) => expect.stringMatching(`${state}$`)));
  await expectText(replies(page)).toMatch(
    /Denied: Too sly.*Approved.*Which harbour\? <img.*Answered: Staithes/s,
  );
  await expectTexts(page.getByRole("deletion")).toEqual(["Low at six", "High at noon"]);
  expect((await page.getByRole("insertion").allInnerTexts()).slice(-2)).toEqual([
    "Low at seven",
    `High at ${MARKUP}`,
  ]);
  await expectText(calls.nth(2)).toMatch(/^file_edit tides.md\s+\+1\s+−1/);
});

test("the inbox leads to the approval that a link names, and tells who answered first", async () => {
  const { account, provider } = await world.ready();
  provider.answer = (call) =>
    call.body.messages.at(-1).role === "tool"
      ? call.text("Noted.").finish()
      : call.toolCall("file_write", { path: call.lastText, content: "A line\n".repeat(30) }).finish();
  const pending = async () =>
    (await account.api.call("GET /api/approvals", { query: { status: "pending" } })).approvals;
  const conversation_id = await account.newConversation();
  await account.submit("first.md", { conversation_id });
  await expect.poll(pending).toHaveLength(1);
  await account.submit("second.md");
  await expect.poll(pending).toHaveLength(2);
  const [second, first] = await pending();

  const page = await visit("/login", {
    expected: [/^401 \/auth\/me/, /^409 .*deny/, /^404 \/api\/approvals/],
  });
  // Unless the page misses the news of another answer, its own cannot come second.
  let isDeaf = false;
  await page.routeWebSocket("**/api/live", (socket) =>
    socket.connectToServer().onMessage((news) => isDeaf || socket.send(news)),
  );
  await page.goto(`/approvals#${second.id}`);
  await submit(page, { Email: account.email, Password: PASSWORD }, "Sign in");
  await expectPath(page).toBe(`/approvals#${second.id}`);
  const [older, newer] = [row(page, "Inbox", "first.md"), row(page, "Inbox", "second.md")];
  await expect.poll(async () => Math.round((await newer.boundingBox()).y)).toBeLessThan(100);
  await inspect(page, "inbox", ["phone"]);

  isDeaf = true;
  await account.send(`POST /api/approvals/${second.id}/approve`);
  await button(newer, "Deny").click();
  await expectText(newer).toContain("Already approved by you, elsewhere");
  expect(await page.getByRole("alert").count()).toBe(0);
  isDeaf = false;
  await account.send(`POST /api/approvals/${first.id}/deny`, { reason: "Not today" });
  await expectText(older).toContain("Denied by you: Not today");
  await gone(button(page, "Approve"));

  await link(older, "Open the conversation").click();
  await expectPath(page).toBe(`/chat/${conversation_id}`);
  await page.goto(`/approvals#apr_${"0".repeat(20)}`);
  await page.getByText("This approval is not here").waitFor();
  await expectTexts(row(page, "Recent approvals", "file_write")).toEqual([
    expect.stringMatching(/second\.md.*Approved$/s),
    expect.stringMatching(/first\.md.*Denied$/s),
  ]);
  await row(page, "Recent approvals", "first.md").locator("summary").click();
  await page.getByText("Not today").waitFor();
});

test("an approval stays in the chat through a restart of the daemon, and the agent then goes on", async () => {
  const { account, provider, host } = await world.ready();
  const page = await visit("/chat", { as: account });
  const note = { path: "tides.md", content: "High at six" };
  (await sayAndHold(page, provider, "Note the tide")).toolCall("file_write", note).finish();
  await card(page, "file_write").waitFor();
  await host.daemon.stop();
  await host.start();
  await page.getByText("its host's daemon was stopped").waitFor();
  await page.reload();
  await card(page, "file_write").waitFor();
  await inspect(page, "approval-outlived", ["desktop"]);

  void provider.hold().then((call) => call.toolCall("file_write", note).finish());
  void provider.hold().then((call) => call.text("Noted").finish());
  await button(card(page, "file_write"), "Approve").click();
  await expectText(replies(page).last()).toContain("Noted");
  await gone(button(page, "Approve"));
  const workspace = join(host.homeOf((await account.agent()).id), "workspace");
  expect(readFileSync(join(workspace, note.path), "utf8")).toBe(note.content);
  await inspect(page, "approval-sequel", ["desktop"]);
});
