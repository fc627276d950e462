import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { CATALOGUE } from "../../src/backends/catalogue.ts";
import { startProvider } from "../support/provider.ts";
import { useWorld } from "../support/world.ts";
import { useBrowser } from "./support/browser.ts";
import { containerHost, FACTS } from "./support/hosts.ts";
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
  replies,
  row,
  say,
  screenshot,
  submit,
  tab,
  tabTo,
} from "./support/page.ts";

const world = useWorld();
const visit = useBrowser(world);

describe("a new agent", () => {
  test("is made with the keyboard alone, and answers with its persona", async () => {
    const { account, provider } = await world.ready();
    const page = await visit("/agents", { as: account, timezoneId: "Pacific/Auckland" });
    const { keyboard } = page;
    for (const name of ["New agent", "Built-in agent"]) {
      await tabTo(page, link(page, name));
      await keyboard.press("Enter");
    }
    await expectFocus(field(page, "Name"));
    await page.getByText("has no isolation").waitFor();
    expect(await field(page, "Your name").inputValue()).toBe(account.email.split("@")[0]);
    await keyboard.type("Limpet");
    await keyboard.press("Tab");
    await keyboard.type("Ada");
    await tabTo(page, button(page, "Create and chat"));
    await keyboard.press("Enter");

    await expectPath(page).toBe("/chat?agent=Limpet");
    await expectFocus(composer(page));
    await say(page, "Hello");
    await expectReplies(page).toEqual(["echo: Hello"]);
    for (const fact of ["Name: Limpet", "Name: Ada", "Time zone: Pacific/Auckland", "Friendly and direct"])
      expect(provider.calls[0].transcript[0]).toContain(fact);
  });

  test("takes the advanced settings, and shows a fault among them even when they are closed", async () => {
    const account = await world.signUp();
    await account.api.call("POST /api/agents", { body: { name: "builtin" } });
    const page = await visit("/agents/new?backend=builtin", {
      as: account,
      expected: [/^40[09] \/api\/agents$/],
    });
    const create = (values = {}) => submit(page, values, "Create and chat");
    expect(await field(page, "Name").inputValue()).toBe("builtin-2");
    await create({ Name: "builtin" });
    await expectText(page.getByRole("alert")).toContain("already named");
    await create({ Name: "scribe", "Time zone": "Atlantis" });
    await expectText(page.getByRole("alert")).toContain("Time zone must be");

    await page.getByText("Advanced").click();
    await field(page, "Idle time").selectOption("Never stop");
    await field(page, "Egress").selectOption("Allowlist");
    const advanced = {
      "Host labels": "gpu, region=eu",
      Model: "groq/quick",
      "Memory limit (MB)": "256",
      "Allowed destinations": "api.example.com\nhttps://example.org/",
    };
    for (const [label, value] of Object.entries(advanced)) await field(page, label).fill(value);
    await page.getByText("Advanced").click();
    await create({ "Time zone": "UTC" });
    await expectText(page.getByRole("alert")).toContain("Allowed destinations: entry 2 must be");
    await expectFocus(field(page, "Allowed destinations"));

    await create({ "Allowed destinations": "api.example.com\n*.example.org\n" });
    await expectPath(page).toBe("/chat?agent=scribe");
    expect(await account.agent("scribe")).toMatchObject({
      host_labels: ["gpu", "region=eu"],
      models: { primary: "groq/quick" },
      idle_seconds: 0,
      memory_mb: 256,
      egress: ["api.example.com", "*.example.org"],
    });
  });

  test("is warned of what its backend needs and no host has", async () => {
    const account = await world.signUp();
    const body = { name: "boxed", image: "example/boxed:1", memory_mb: 2_048 };
    await account.api.call("POST /api/backends", { body });
    const page = await visit("/agents/new?backend=boxed", { as: account });
    await page.getByText("You have no host yet").waitFor();
    const host = await containerHost(account);
    host.report({ engines: ["sandbox"] });
    await page.getByText("boxed needs docker or podman").waitFor();
    host.report({ ceilings: { ...FACTS.ceilings, memory_mb: 1_700 } });
    await page.getByText("no host of yours allows more than 1700 MB").waitFor();
    host.report({});
    await gone(link(page, "Go to hosts"));
  });

  test("is offered every shipped backend with its mark, as is a new conversation", async () => {
    const page = await visit("/agents/new", { as: await world.signUp() });
    for (const { definition, tested } of CATALOGUE) {
      const card = page
        .getByRole("listitem")
        .filter({ has: link(page, definition.display_name ?? definition.name) });
      await card
        .getByText(tested ? "Tested" : "Untested against the real runtime", { exact: true })
        .waitFor();
      expect(await card.innerText()).toContain(definition.description ?? "of memory");
    }
    await link(page, "Chat").click();
    await expect
      .poll(() => field(page, "Agent").locator("option").allTextContents())
      .toEqual(
        CATALOGUE.map(({ definition: { name }, tested }) =>
          tested ? name : `${name} (untested against the real runtime)`,
        ),
      );
  });
});

test("a refusal shows the line that lifts it, in the list and in the chat", async () => {
  const { account, host } = await world.ready({ config: "memory_mb = 600" });
  await account.api.call("POST /api/agents", { body: { name: "greedy", memory_mb: 700 } });
  const page = await visit("/agents", { as: account, expected: [/^422 \/api\/turns$/] });
  await expectText(row(page, "Agents", "greedy")).toMatch(/No host will run.*700 MB.*memory_mb = 700/s);

  await link(page, "Chat with greedy").click();
  await page.getByText("No host will run this agent").waitFor();
  await say(page, "Hello");
  await expectText(page.getByRole("alert")).toContain('The host "test-host" will not run this agent');
  await screenshot(page, "chat-refused");
  await button(page, "Copy line").click();
  await expect.poll(() => clipboard(page)).toBe("memory_mb = 700");

  host.configure(await clipboard(page));
  await page.getByText("No isolation").waitFor();
  await composer(page).press("Enter");
  await expectReplies(page).toEqual(["echo: Hello"]);
});

test("a cold start shows its stages and bytes, and each way to fail leads to its fix", async () => {
  const [account, provider] = await Promise.all([world.signUp(), startProvider()]);
  const [host] = await Promise.all([containerHost(account), account.useProvider(provider)]);
  const page = await visit("/chat", { as: account });
  await say(page, "Hello");
  const { turn, agent } = await host.link.take("turn.start");
  let count = 0;
  const report = (stage: string, fields = {}) => {
    const events = [
      { type: "progress", stage, progress: 10 * ++count, message: "Starting the agent", ...fields },
    ];
    host.link.send({ type: "turn.events", turn, seq: count, events, wants_credit: false });
  };
  const fail = (id: string, events: number, error) =>
    host.link.send({
      type: "turn.end",
      turn: id,
      count: events,
      outcome: { status: "failed", finish_reason: null, error },
    });
  const stages = page.getByRole("list", { name: "Stages" }).getByRole("listitem");

  report("creating");
  report("image_pull", { bytes: 50 * 2 ** 20, total_bytes: 200 * 2 ** 20 });
  await expectText(stages.last()).toMatch(/Downloading the image\s+50 MB of 200 MB/);
  report("image_pull", { bytes: 300 * 2 ** 20, total_bytes: 1.5 * 2 ** 30 });
  await expectText(stages.last()).toContain("300 MB of 1.5 GB");
  await screenshot(page, "cold-start");
  report("image_build");
  report("docker_run");
  report("new_stage", { message: "Warming up" });
  await expectTexts(stages).toEqual([
    "Starting the agent",
    "Downloading the image",
    "Building the image",
    "Starting the container",
    "Warming up",
  ]);
  await gone(page.getByText("No isolation"));

  fail(
    turn,
    count,
    host.error("host_full", "The host is full. Set this in its config.toml:\n\nmax_runners = 33"),
  );
  await button(replies(page), "Copy line").click();
  await expect.poll(() => clipboard(page)).toBe("max_runners = 33");
  for (const [code, label, href] of [
    ["image_unavailable", "Check the backend's image", "/backends"],
    ["disk_full", "Look for kept homes to purge", "/agents"],
    ["out_of_memory", "Raise the agent's memory limit", `/agents/${agent}?tab=settings`],
  ] as const) {
    await button(page, "Retry").click();
    fail((await host.link.take("turn.start")).turn, 0, host.error(code, "It did not start."));
    expect(await link(page, label).getAttribute("href")).toBe(href);
  }
});

test("a deleted agent's home is kept until it is purged, then or later", async () => {
  const { account, host } = await world.ready();
  const ids: Record<string, string> = {};
  for (const name of ["keeper", "goner"]) {
    const body = { name, host: "test-host", persona: {} };
    ids[name] = (await account.api.call("POST /api/agents", { body })).agent.id;
    await expect.poll(() => existsSync(host.homeOf(ids[name]))).toBe(true);
  }
  const page = await visit(`/agents/${ids.keeper}`, { as: account });
  await button(page, "Delete keeper").click();
  await expectText(dialog(page)).toContain("Its home stays on its host");
  await complete(page, {}, "Delete");
  await expectPath(page).toBe("/agents");

  await button(page, "Delete goner").click();
  await field(page, "Purge its home too").check();
  await complete(page, {}, "Delete");
  await expect.poll(() => existsSync(host.homeOf(ids.goner))).toBe(false);
  await expectTexts(row(page, "Kept homes", "test-host")).toEqual([expect.stringContaining("keeper")]);

  await button(page, "Purge the home of keeper").click();
  expect(existsSync(host.homeOf(ids.keeper))).toBe(true);
  await complete(page, {}, "Purge");
  await gone(heading(page, "Kept homes"));
  expect(existsSync(host.homeOf(ids.keeper))).toBe(false);
  await page.goto(`/agents/${ids.keeper}`);
  await page.getByText("No turn of it is on record").waitFor();
  await page.goto("/agents/nobody");
  await page.getByText("No such agent").waitFor();
});

describe("a backend of one's own", () => {
  const definitionOf = async (account, name: string) =>
    (await account.send(`GET /api/backends/${name}`)).json.definition;

  test("runs a command, whose crash shows the end of its log", async () => {
    const { account } = await world.ready();
    const page = await visit("/backends", {
      as: account,
      expected: [/^502 \/api\/runners\/\w+\/start$/, /^409 \/api\/backends\/crasher$/],
    });
    await button(page, "Add a backend").click();
    const command = [process.execPath, "-e", "console.error('No tide' + ' tables'); process.exit(3)"];
    await complete(page, { Name: "crasher", Command: command.join("\n") }, "Add");
    await link(page, "New agent from crasher").click();
    await submit(page, { Name: "fragile" }, "Create and chat");
    await expectPath(page).toBe("/chat?agent=fragile");

    await link(page, "Agents").click();
    await button(page, "Start fragile").click();
    await expectText(row(page, "Agents", "fragile")).toMatch(/Failed.*exited with code 3.*No tide tables/s);
    await screenshot(page, "agent-crashed");
    await link(page, "Read the agent's log").click();
    await expectText(page.getByRole("region", { name: "Log" })).toContain("No tide tables");

    await link(page, "Backends").click();
    await button(page, "Delete backend crasher").click();
    await submit(dialog(page), {}, "Delete");
    await expectText(dialog(page).getByRole("alert")).toContain("fragile");
    await account.send("DELETE /api/agents/fragile");
    await complete(page, {}, "Delete");
    await gone(row(page, "Backends", "crasher"));
  });

  test("is pasted as JSON, and loses no field when it is edited", async () => {
    const account = await world.signUp();
    const page = await visit("/backends", { as: account, expected: [/^400 \/api\/backends$/] });
    await button(page, "Add a backend").click();
    await tab(page, "JSON").click();
    await submit(dialog(page), { Definition: "{name:" }, "Add");
    await expectText(page.getByRole("alert")).toContain("That is not JSON");
    await submit(dialog(page), { Definition: '{"name": "mine"}' }, "Add");
    await expectText(page.getByRole("alert")).toContain("cmd is required");
    const entry = {
      name: "mine",
      image: "example/mine:1",
      cmd: ["sh", "-c", "one\n  two", ""],
      internal_port: 9000,
      extra_env: { TIDE: "low" },
      from_the_future: { kept: true },
    };
    await complete(page, { Definition: JSON.stringify(entry) }, "Add");
    const before = await definitionOf(account, "mine");
    expect(before).toMatchObject(entry);

    await button(page, "Edit backend mine").click();
    await complete(page, { Image: "example/mine:2" }, "Save");
    await expectText(row(page, "Backends", "example/mine:2")).toContain("Your own");
    await button(page, "Edit backend mine").click();
    await tab(page, "JSON").click();
    await complete(
      page,
      { Definition: (await field(page, "Definition").inputValue()).replace('"low"', '"high"') },
      "Save",
    );

    const after = { ...before, image: "example/mine:2", extra_env: { TIDE: "high" } };
    expect(await definitionOf(account, "mine")).toEqual(after);
    await button(page, "View the definition of mine").click();
    expect(JSON.parse(await dialog(page).locator("pre").innerText())).toEqual(after);
  });
});
