import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { addBackend } from "../support/backend.ts";
import { useWorld } from "../support/world.ts";
import { addLoggingBackend, askToConnect } from "./support/backends.ts";
import { useBrowser } from "./support/browser.ts";
import {
  button,
  complete,
  dialog,
  expectFocus,
  expectPath,
  expectText,
  field,
  gone,
  heading,
  link,
  row,
  screenshot,
  submit,
  tab,
  tabTo,
} from "./support/page.ts";

const world = useWorld();
const visit = useBrowser(world);

async function addAgent(account, fields = {}): Promise<string> {
  const body = { name: "scribe", host: "test-host", ...fields };
  return (await account.api.call("POST /api/agents", { body })).agent.id;
}

test("an agent is started, pauses, is changed and is stopped", async () => {
  const { account } = await world.ready({ config: "pause_seconds = 1" });
  const id = await addAgent(account);
  const page = await visit("/agents", { as: account });
  const main = page.getByRole("main");
  await link(page, "Settings of scribe").click();
  await expectText(main).toMatch(/Stopped.*Engine\s+process.*has no isolation/s);
  await button(page, "Start scribe").click();
  await expectText(main).toContain("Paused");
  await button(page, "Stop scribe").click();
  await expectText(main).toContain("Stopped");

  // A change made elsewhere must not be undone by a save here.
  await account.send("PATCH /api/agents/scribe", { idle_seconds: 45, instructions: "Be brief." });
  await expectText(main).toContain("stops after 45 seconds");
  await submit(page, { Name: "quill", "Memory limit (MB)": "300" }, "Save");
  await heading(page, "quill").waitFor();
  await page.getByText("Saved").waitFor();
  expect(await account.agent(id)).toMatchObject({
    idle_seconds: 45,
    instructions: "Be brief.",
    memory_mb: 300,
  });

  await field(page, "Idle time").selectOption("Never stop");
  await gone(page.getByText("Saved"));
  await submit(page, { "Memory limit (MB)": "" }, "Save");
  await expectText(main).toContain("never stops");
  expect((await account.agent(id)).memory_mb).toBeNull();

  await tabTo(page, tab(page, "Settings"));
  for (const name of ["Tools", "Files", "Logs", "Network"]) {
    await page.keyboard.press("ArrowRight");
    await expectPath(page).toBe(`/agents/${id}?tab=${name.toLowerCase()}`);
    await expectFocus(tab(page, name));
  }
  await tabTo(page, field(page, "Egress"));
});

describe("files", () => {
  async function openFiles(expected: RegExp[] = []) {
    const { account, host } = await world.ready();
    const id = await addAgent(account, { persona: {} });
    const inHome = (path: string) => join(host.homeOf(id), "workspace", path);
    const page = await visit(`/agents/${id}?tab=files`, { as: account, expected });
    await page.getByText("The home has this text").waitFor();
    const open = (path: string) => row(page, "Files", path).getByRole("button").click();
    return { account, host, page, inHome, open, read: (path: string) => readFileSync(inHome(path), "utf8") };
  }

  test("are edited, added and deleted, and an edit outlasts a refetch, a reload and the host", async () => {
    const { account, host, page, inHome, open, read } = await openFiles([
      /^400 .*\/files$/,
      /^503 .*\/files$/,
    ]);
    await button(page, "Add a file").click();
    await submit(dialog(page), { Path: "../plan.md", Content: "Low tide" }, "Add");
    await expectText(page.getByRole("alert")).toContain("Path must be a relative path");
    await submit(dialog(page), { Path: "SOUL.md" }, "Add");
    await expectText(page.getByRole("alert")).toContain("already a seed file");
    await complete(page, { Path: "notes/plan.md" }, "Add");
    expect(await field(page, "notes/plan.md").inputValue()).toBe("Low tide");
    expect(read("notes/plan.md")).toBe("Low tide");
    await button(page, "Delete notes/plan.md").click();
    await complete(page, {}, "Delete");
    await expect.poll(() => existsSync(inHome("notes/plan.md"))).toBe(false);

    await open("SOUL.md");
    await field(page, "SOUL.md").fill("Terse.");
    await account.send("PUT /api/agents/scribe/files", { path: "extra.md", content: "" });
    await row(page, "Files", "extra.md").waitFor();
    expect(await field(page, "SOUL.md").inputValue()).toBe("Terse.");
    await host.daemon.stop();
    await page.reload();
    await expectText(row(page, "Files", "SOUL.md")).toContain("Unsaved");
    await button(page, "Save").click();
    await page.getByText("The host is away").waitFor();
    await host.start();
    await page.getByText("The home has this text").waitFor();
    expect(read("SOUL.md")).toBe("Terse.");
  });

  test("that the agent changed are overwritten only on purpose, and only as they were seen", async () => {
    const { account, page, inHome, open, read } = await openFiles();
    const editor = field(page, "MEMORY.md");
    const agentsText = page.getByRole("region", { name: "The agent's text" });
    const overwrite = () => button(page, "Overwrite…").click();
    writeFileSync(inHome("MEMORY.md"), "<b>Ada</b> likes tea.");
    rmSync(inHome("USER.md"));
    await account.submit("Remember it", { conversation_id: await account.newConversation("scribe") });
    await expectText(row(page, "Files", "MEMORY.md")).toContain("Changed");
    await open("MEMORY.md");
    await expectText(agentsText).toBe("<b>Ada</b> likes tea.");

    await submit(page, { "MEMORY.md": "Forget it all." }, "Save");
    await gone(page.getByText("Unsaved"));
    expect(read("MEMORY.md")).toBe("<b>Ada</b> likes tea.");

    await button(page, "Edit the agent's text").click();
    await expectFocus(editor);
    expect(await editor.inputValue()).toBe("<b>Ada</b> likes tea.");
    await editor.fill("Ada likes green tea.");
    await overwrite();
    writeFileSync(inHome("MEMORY.md"), "Ada has moved.");
    await account.send("PUT /api/agents/scribe/files", { path: "extra.md", content: "" });
    await expectText(dialog(page)).toContain("after you began to edit");
    await complete(page, {}, "Overwrite");
    await expectText(agentsText).toBe("Ada has moved.");
    expect(read("MEMORY.md")).toBe("Ada has moved.");

    await overwrite();
    await complete(page, {}, "Overwrite");
    await gone(agentsText);
    expect(read("MEMORY.md")).toBe("Ada likes green tea.");

    await open("USER.md");
    await page.getByText("The agent deleted this file").waitFor();
    await overwrite();
    await complete(page, {}, "Overwrite");
    expect(read("USER.md")).toContain("Time zone");
  });
});

test("the log is live, stays text, is bounded, and goes on when the host is back", async () => {
  const { account, host } = await world.ready();
  const write = await addLoggingBackend(account, "chatty");
  const id = await addAgent(account, { backend: "chatty", host: null });
  const page = await visit(`/agents/${id}?tab=logs`, { as: account, expected: [/^503 .*\/logs$/] });
  const log = page.getByRole("region", { name: "Log" });
  const texts = () => log.locator("time + span").allTextContents();
  const numbered = (from: number, length: number) =>
    Array.from({ length }, (_, index) => `line ${from + index}`);
  const isAtEnd = () => log.evaluate((box) => box.scrollHeight - box.scrollTop - box.clientHeight < 8);
  await expectText(log).toContain("Nothing yet");
  await button(page, "Start scribe").click();
  write("<img src=x> **plain**");
  await expect.poll(texts).toContain("<img src=x> **plain**");

  // Each is more than one page, and comes with one notice.
  for (const from of [0, 700, 1_400]) {
    write(...numbered(from, 700));
    await expect.poll(async () => (await texts()).at(-1)).toBe(`line ${from + 699}`);
    await expect.poll(isAtEnd).toBe(true);
  }
  expect(await texts()).toEqual(numbered(1_100, 1_000));
  await screenshot(page, "agent-log-long");

  await log.evaluate((box) => box.scrollTo({ top: 0 }));
  await button(page, "Jump to latest").waitFor();
  write("One more");
  await expect.poll(texts).toContain("One more");
  expect(await isAtEnd()).toBe(false);
  await button(page, "Jump to latest").click();
  await expect.poll(isAtEnd).toBe(true);

  await host.daemon.stop();
  await page.getByText("which is offline").waitFor();
  await host.start();
  await button(page, "Start scribe").click();
  write("Back again");
  await expect.poll(texts).toContain("Back again");
});

test("a refused connection shows as it happens, and can be put on the allowlist", async () => {
  const { account, provider, host } = await world.ready();
  await addBackend(account);
  const id = await addAgent(account, { backend: "custom" });
  const destination = new URL(provider.url).host;
  const page = await visit(`/agents/${id}?tab=network`, { as: account });
  await page.getByText("Nothing has been refused").waitFor();
  await field(page, "Egress").selectOption("Allowlist");
  await submit(page, { "Allowed destinations": "api.example.com" }, "Save");
  await page.getByText("Saved").waitFor();

  expect(await askToConnect(account, "scribe", destination)).toBe(403);
  await expectText(row(page, "Refused connections", destination)).toContain("not on the agent's egress list");
  await button(page, `Allow ${destination}`).click();
  await expect
    .poll(() => field(page, "Allowed destinations").inputValue())
    .toBe(`api.example.com\n${destination}`);

  // The mock provider's address is private, so the host must agree too.
  await page.getByText("Its host will not run this agent").waitFor();
  host.configure(await page.locator("pre").innerText());
  await gone(page.getByText("Its host will not run this agent"));
  expect(await askToConnect(account, "scribe", destination)).toBe(200);
});
