import { expect, test } from "vitest";
import { TestHost } from "../support/host.ts";
import { startRockpool } from "../support/program.ts";
import { useWorld } from "../support/world.ts";
import { useBrowser } from "./support/browser.ts";
import { containerHost } from "./support/hosts.ts";
import {
  button,
  clipboard,
  complete,
  dialog,
  expectFocus,
  expectText,
  field,
  gone,
  link,
  row,
  screenshot,
  submit,
} from "./support/page.ts";

const world = useWorld();
const visit = useBrowser(world);

async function askToJoin(name: string) {
  const host = new TestHost();
  const join = ["host", "join", world.url, "--name", name, "--engine", "process"];
  const joining = startRockpool(join, { env: host.env });
  const [, url, code, fingerprint] = await joining.says(/(http\S+)\s+.* code (\S+)\. Its key begins (.+)\./);
  return { host, joining, url, code, fingerprint };
}

test("a host pairs by a link, goes online and offline in view, and is renamed and removed", async () => {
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

  await button(page, "Edit shed").click();
  await complete(page, { Name: "boathouse" }, "Save");
  await button(page, "Remove boathouse").click();
  await expectText(dialog(page)).toContain("a new, empty home");
  await complete(page, {}, "Remove");
  await page.getByText("No hosts yet").waitFor();
  await host.daemon.says(/revoked/);
});

test("a host is found by a typed code, and can be turned away", async () => {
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

test("a host shows its load against its ceilings, takes labels, and drains", async () => {
  const { account, host } = await world.ready({ config: "memory_mb = 2048\nmax_runners = 3" });
  const page = await visit("/hosts", { as: account, expected: [/^400 \/api\/hosts\//] });
  const item = row(page, "Hosts", "test-host");
  await expectText(item).toMatch(/Engines\s+process.*CPUs.*0 MB of 2 GB.*0 of 3/s);
  await account.ask("Hello");
  await expectText(item).toMatch(/Agents\s+1.*512 MB of 2 GB.*1 of 3/s);

  await item.getByText("Ceilings").click();
  const policy = '[policy]\nautonomy = "supervised"\nlimits = { max_steps = 9 }';
  host.configure(`memory_mb = 2048\nmounts = ["/srv/a", "/srv/b:rw"]\n${policy}`);
  await expectText(item.locator("pre")).toContain('mounts = ["/srv/a", "/srv/b:rw"]');
  await expectText(item.locator("pre")).toContain(policy);
  await expectText(item).toMatch(/Autonomy at most\s+Supervised\s+Steps in a turn\s+9/);

  await button(page, "Edit test-host").click();
  await submit(dialog(page), { Labels: "gpu, what?" }, "Save");
  await expectText(page.getByRole("alert")).toContain("Labels: entry 2 must be a word");
  await expectFocus(field(page, "Labels"));
  await complete(page, { Labels: "gpu region=eu," }, "Save");
  await expectText(item).toContain("gpu, region=eu");

  await button(page, "Drain test-host").click();
  await expectText(item).toMatch(/Draining.*0 MB of 2 GB.*gets no new agent/s);
  await button(page, "End drain of test-host").click();
  await gone(item.getByText("Draining"));
  expect(await account.hosts()).toMatchObject([{ labels: ["gpu", "region=eu"], draining: false }]);
});

test("a host pulls an image ahead, and one with no engine is sent to the doctor", async () => {
  const account = await world.signUp();
  await account.api.call("POST /api/backends", { body: { name: "boxed", image: "example/boxed:1" } });
  await account.api.call("POST /api/backends", { body: { name: "bare", cmd: ["/srv/bare"] } });
  const host = await containerHost(account);
  const page = await visit("/hosts", { as: account, expected: [/^502 .*\/pull$/] });
  const item = row(page, "Hosts", "scripted");
  async function pull() {
    await button(page, "Pull an image on scripted").click();
    await field(page, "Backend").selectOption("boxed");
    expect(await field(page, "Backend").locator("option").allTextContents()).not.toContain("bare");
    await complete(page, {}, "Pull");
    const request = await host.link.take("request");
    expect(request).toMatchObject({ action: "pull", input: { backend: { name: "boxed" } } });
    await expectText(item).toContain("This can take minutes");
    return request.id;
  }

  host.link.send({
    type: "reply",
    id: await pull(),
    output: null,
    error: host.error("image_unavailable", "No such tag."),
  });
  await expectText(item.getByRole("alert")).toBe("No such tag.");
  host.link.send({ type: "reply", id: await pull(), output: "example/boxed:1", error: null });
  await expectText(item).toContain("example/boxed:1 is on the host");
  expect(await item.innerText()).not.toMatch(/no isolation|doctor/);
  await screenshot(page, "host-pulled");

  host.report({ engines: [] });
  await expectText(item).toContain("Run rockpool host doctor");
  await gone(button(page, "Pull an image on scripted"));
});

test("the dialog that adds a host leads with the line that installs it", async () => {
  const page = await visit("/hosts", { as: await world.signUp() });
  await button(page, "Add a host").click();
  await button(page, "Copy command").click();
  await expect
    .poll(() => clipboard(page))
    .toContain(`curl -fsSL ${world.url}/install.sh | sh -s -- --token `);
  const token = (await clipboard(page)).split(" ").at(-1);

  await page.getByText("The machine already has rockpool").click();
  await button(page, "Copy join command").click();
  await expect.poll(() => clipboard(page)).toBe(`rockpool host join ${world.url} --token ${token}`);
});
