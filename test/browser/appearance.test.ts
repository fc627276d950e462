import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { addBackend } from "../support/backend.ts";
import { setPrice } from "../support/gateway.ts";
import { TestHost } from "../support/host.ts";
import { startRockpool } from "../support/program.ts";
import { useWorld } from "../support/world.ts";
import { askToConnect } from "./support/backends.ts";
import { DESKTOP, PHONE, useBrowser } from "./support/browser.ts";
import { containerHost } from "./support/hosts.ts";
import { inspect, inspectDialog, UNBROKEN } from "./support/inspect.ts";
import {
  button,
  dialog,
  gone,
  heading,
  link,
  replies,
  row,
  sayAndHold,
  settled,
  tab,
} from "./support/page.ts";

const world = useWorld();
const visit = useBrowser(world);

test("the public pages fit and pass axe", async () => {
  const page = await visit("/");
  await link(page, "Get started").waitFor();
  await inspect(page, "landing");
  await link(page, "Get started").click();
  await heading(page, "Create your account").waitFor();
  await inspect(page, "signup");
  await link(page, "Sign in").click();
  await heading(page, "Welcome back").waitFor();
  await inspect(page, "login");
  await page.goto("/no/such/page");
  await heading(page, "Page not found").waitFor();
  await inspect(page, "not-found");
});

test("the chat fits and passes axe", async () => {
  const { account, provider } = await world.ready();
  const page = await visit("/chat", { as: account });
  await page.getByText("2 of 3 done").waitFor();
  await inspect(page, "welcome");

  const call = await sayAndHold(page, provider, `Plan a walk to ${UNBROKEN}`);
  const next = provider.hold();
  call.toolCall("file_write", { path: "walk.md", content: UNBROKEN }).finish();
  await button(page, "Approve").click();
  const last = await next;
  last.text(`## The plan\n\nLeave at **low tide** with \`boots\`, for ${UNBROKEN}.[^1]\n\n- [x] Map\n\n`);
  last.text(`| From | To |\n|---|---|\n| Here | ${UNBROKEN} |\n\n[^1]: See [the tables](${world.url}).\n\n`);
  last.text(`\`\`\`python\ndef walk(miles=3):  # far\n    return "${UNBROKEN}"\n\`\`\``);
  await replies(page).locator(".hljs-string").waitFor();
  last.cut();
  await settled(page);
  await inspect(page, "chat");

  await page.setViewportSize(PHONE);
  await inspectDialog(page, "Conversations", "conversation-drawer", ["phone"]);
  await inspectDialog(page, "Menu", "menu-drawer", ["phone"]);
  await button(page, "Menu").click();
  await link(dialog(page), "Hosts").click();
  await heading(page, "Hosts").waitFor();
  await gone(dialog(page));
});

test("the list of agents, and the way to a new one, fit and pass axe", async () => {
  const account = await world.signUp();
  await containerHost(account);
  for (const body of [
    { name: UNBROKEN, memory_mb: 16_000 },
    { name: "scribe", host: "scripted" },
    { name: "retired", host: "scripted" },
  ])
    await account.api.call("POST /api/agents", { body });
  await account.send("DELETE /api/agents/retired");
  const page = await visit("/agents", { as: account });
  await row(page, "Kept homes", "scripted").waitFor();
  await inspect(page, "agents");
  await inspectDialog(page, "Delete scribe", "delete-agent", ["phone"]);

  await link(page, "New agent").click();
  await link(page, "Built-in agent").waitFor();
  await inspect(page, "new-agent-backends");
  await link(page, "Built-in agent").click();
  await page.getByText("Advanced").click();
  await inspect(page, "new-agent");
});

test("an agent's page fits and passes axe", async () => {
  const { account, provider, host } = await world.ready();
  await addBackend(account);
  const { agent } = await account.api.call("POST /api/agents", {
    body: { name: "scribe", backend: "custom", persona: {}, egress: ["api.example.com"] },
  });
  await askToConnect(account, "scribe", new URL(provider.url).host);
  writeFileSync(join(host.homeOf(agent.id), "IDENTITY.md"), `# Identity\n\nI live in ${UNBROKEN}.\n`);
  const page = await visit(`/agents/${agent.id}`, { as: account });
  for (const [name, text] of [
    ["Settings", "Idle time"],
    ["Files", "The agent changed this file"],
    ["Logs", /^\d\d:\d\d:\d\d$/],
    ["Network", "It is not on the agent's egress list"],
  ] as const) {
    await tab(page, name).click();
    await page.getByText(text).first().waitFor();
    await inspect(page, `agent-${name.toLowerCase()}`);
  }
});

test("the backends page fits and passes axe", async () => {
  const account = await world.signUp();
  await account.api.call("POST /api/backends", { body: { name: "mine", cmd: ["/srv/mine", UNBROKEN] } });
  const page = await visit("/backends", { as: account });
  await row(page, "Backends", "/srv/mine").waitFor();
  await inspect(page, "backends");
  await inspectDialog(page, "Edit backend mine", "backend-dialog", ["phone"]);
  await inspectDialog(page, "View the definition of mine", "definition", ["phone"]);
});

test("the hosts page fits and passes axe", async () => {
  const { account } = await world.ready();
  await account.ask("Hello");
  await Promise.all([TestHost.pair(account, { name: UNBROKEN }), containerHost(account)]);
  const page = await visit("/hosts", { as: account });
  await row(page, "Hosts", "Offline").waitFor();
  await row(page, "Hosts", "test-host").getByText("Ceilings").click();
  await inspect(page, "hosts");
  await inspectDialog(page, "Add a host", "host-dialog");

  const joining = startRockpool(["host", "join", world.url, "--name", "shed"], { env: new TestHost().env });
  await page.goto((await joining.says(/(http\S+)\s/))[1]);
  await button(page, "Approve").waitFor();
  await inspect(page, "pair");
  await button(page, "Deny").click();
  await joining.exited;
});

test("the settings pages fit and pass axe", async () => {
  const account = await world.signUp();
  await account.setVariable("LLM_API_KEY", "sk-a-long-enough-key-4821");
  await account.setVariable(`${"VERY_LONG_".repeat(5)}NAME`, "1", { backend: "builtin" });
  const page = await visit("/variables", { as: account });
  await page.getByText("Still to set").waitFor();
  await inspect(page, "variables");
  await inspectDialog(page, "Set a model", "model-dialog");

  await link(page, "API keys").click();
  await row(page, "API keys", "tests").waitFor();
  await inspect(page, "keys");
  await inspectDialog(page, "Revoke tests", "revoke-dialog");
});

test("the pages about models and spending fit and pass axe", async () => {
  const { account, provider } = await world.ready();
  provider.models = [{ id: "gpt-4o-mini" }, { id: UNBROKEN.slice(0, 150) }];
  await account.send("PATCH /api/settings", { keep_prompts: true });
  await account.send("POST /api/agents", { name: UNBROKEN, budget: { max_requests: 2, window: "24h" } });
  await account.ask("Hi", { model: UNBROKEN });
  await setPrice(account, "mock-1", 1_000, 1_000);
  await account.ask("Hi", { model: UNBROKEN });
  const page = await visit("/usage", { as: account });
  await page.getByText("Show as a table").click();
  await row(page, "Budgets", "Used up").waitFor();
  await inspect(page, "usage");
  await inspectDialog(page, "Edit the budget of the tenant", "budget-dialog", ["phone"]);

  await page.setViewportSize(DESKTOP);
  await link(page, "Audit").click();
  await row(page, "Events", "is used up").waitFor();
  await inspect(page, "audit");

  await link(page, "Models").click();
  await row(page, "Prices", "mock-1").waitFor();
  await inspect(page, "models");
  await inspectDialog(page, "Add a provider", "provider-dialog", ["phone"]);
  await button(page, "Choose a default").click();
  await page.getByRole("option").first().waitFor();
  await page.keyboard.press("ArrowDown");
  await inspect(page, "model-picker", ["phone"]);
});

test("the theme follows the system until one is chosen, which then lasts", async () => {
  const page = await visit("/");
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await background();
  await page.emulateMedia({ colorScheme: "dark" });
  const dark = await background();
  expect(dark).not.toBe(light);

  await button(page, "Light theme").click();
  await page.reload();
  expect(await background()).toBe(light);
  await button(page, "System theme").click();
  expect(await background()).toBe(dark);
});
