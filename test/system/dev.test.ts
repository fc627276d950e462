import { appendFileSync, cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../../scripts/checkout.mjs";
import { Account, send } from "../support/account.ts";
import { withPglite } from "../support/database.ts";
import { Program } from "../support/program.ts";
import { scratchFolder } from "../support/scratch.ts";

const SOURCES = ["src", "workers", "durable-objects", "agent-host", "web", "scripts", "migrations"];
const REBUILT = { timeout: 80_000, interval: 250 };

/** A checkout that a test may edit. */
function copyCheckout() {
  const copy = scratchFolder("checkout");
  const settings = readdirSync(ROOT).filter((name) => /\.(json|toml)$/.test(name));
  for (const name of [...SOURCES, ...settings])
    cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"));
  const edit = (file: string, from: string, to: string) => {
    const source = readFileSync(join(copy, file), "utf8");
    expect(source).toContain(from);
    writeFileSync(join(copy, file), source.replace(from, to));
  };
  return { copy, edit };
}

test("npm run dev outlives a failed build, and reloads the Worker, the web app and the daemon", {
  timeout: 240_000,
}, async () => {
  const { copy, edit } = copyCheckout();
  const dev = new Program(process.execPath, [join(copy, "scripts", "launch.mjs"), "dev"], {
    env: { PORT: "0", HOME: copy, ROCKPOOL_DATA: withPglite(scratchFolder("data")) },
  });
  const [, url] = await dev.says(/ready at (\S+)\n/);
  const account = await Account.signUp(url);
  // A request made during a reload may be refused, and the poll then tries again.
  const page = async (path: string) => (await send(url, `GET ${path}`)).text;

  appendFileSync(join(copy, "workers", "app.ts"), "not TypeScript(");
  await dev.says(/The build failed/);
  expect(await page("/healthz")).toBe('{"ok":true}');

  edit("workers/app.ts", "not TypeScript(", 'app.get("/api/new", (c) => c.text("New route"));');
  edit("web/index.html", "<title>Rockpool", "<title>New title");
  edit("agent-host/daemon/daemon.ts", "Connected to", "New daemon at");
  await expect.poll(() => page("/api/new"), REBUILT).toBe("New route");
  await expect.poll(() => page("/"), REBUILT).toContain("<title>New title");
  await dev.says(/New daemon at/);
  await expect
    .poll(async () => (await page("/install/rockpool.mjs")).includes("New daemon at"), REBUILT)
    .toBe(true);
  expect(await account.ask("Hi")).toContain("Demo model");
});
