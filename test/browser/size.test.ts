import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { useWorld } from "../support/world.ts";
import { useBrowser } from "./support/browser.ts";
import { heading } from "./support/page.ts";

const world = useWorld();
const visit = useBrowser(world);

const MAX_GZIPPED_BYTES = 250_000;

test("the chat page's scripts stay small, and leave out the highlighter", async () => {
  const page = await visit("/chat", { as: await world.signUp() });
  await heading(page, "Welcome to Rockpool").waitFor();
  const requested = await page.evaluate(() =>
    performance.getEntriesByType("resource").map(({ name }) => name),
  );
  const scripts = [...new Set(requested)].filter((url) => url.endsWith(".js"));
  let bytes = 0;
  for (const url of scripts) bytes += gzipSync(await (await fetch(url)).arrayBuffer()).length;

  console.log(`The chat page loads ${scripts.length} scripts, ${Math.round(bytes / 1000)} kB gzipped.`);
  expect(scripts.join()).toContain("chat-page");
  expect(scripts.join()).not.toContain("highlighter");
  expect(bytes).toBeLessThan(MAX_GZIPPED_BYTES);
});
