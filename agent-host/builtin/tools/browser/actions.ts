import type * as z from "zod";
import { delay } from "../../../../src/time.ts";
import type { RUNNER_TOOLS } from "../../../../src/tools/runner-tools.ts";
import { pageOf } from "../../net/paging.ts";
import { masked } from "../output.ts";
import type { CallContext, ToolResult } from "../tool.ts";
import { readKey } from "./keys.ts";
import { AIM, BEGIN_FILL, FIND, FOCUS, SCROLL, SHOWS, TEXT } from "./page-scripts.ts";
import { snapshotOf } from "./snapshot.ts";
import { type Tab, VIEWPORT } from "./tab.ts";

export type BrowserInput = z.output<typeof RUNNER_TOOLS.browser.input>;

interface Scene {
  tab: Tab;
  call: CallContext;
  signal: AbortSignal;
  newRef(): string;
}

const WAIT_SECONDS = 10;
const PAUSE_SECONDS = 1;
const POLL_MS = 100;
/** Providers refuse an image with a side over 8,000 pixels. */
const SCREENSHOT_HEIGHT = 6_000;

/** Models write a ref in several ways. */
export const refIn = (target = ""): string | undefined =>
  /^\[?(?:ref=|@)?(e\d+)\]?$/.exec(target.trim())?.[1];

async function elementOf(tab: Tab, target = ""): Promise<string> {
  const ref = refIn(target);
  if (!ref) {
    const { objectId } = await tab.invoke(FIND, undefined, [target], false);
    if (!objectId) throw new Error(`Nothing on the page matches ${target}.`);
    return objectId;
  }
  const known = tab.refs.get(ref);
  const resolve = async (backendNodeId: number, frameId: string): Promise<string | undefined> =>
    (
      await tab.channel.send("DOM.resolveNode", {
        backendNodeId,
        executionContextId: await tab.world(frameId),
      })
    ).object.objectId;
  const objectId = known && (await resolve(known.node, known.frameId).catch(() => undefined));
  if (!objectId) throw new Error(`The page has no ${ref} now. Take a new snapshot.`);
  return objectId;
}

const elementIfGiven = async (tab: Tab, target: string | undefined): Promise<string | undefined> =>
  target ? elementOf(tab, target) : undefined;

async function pressKey({ channel }: Tab, name: string): Promise<void> {
  const key = readKey(name);
  await channel.send("Input.dispatchKeyEvent", { ...key, type: key.text ? "keyDown" : "rawKeyDown" });
  // The key may have closed the tab.
  await channel.send("Input.dispatchKeyEvent", { ...key, type: "keyUp" }).catch(() => {});
}

async function click({ target }: BrowserInput, { tab }: Scene): Promise<ToolResult> {
  const objectId = await elementOf(tab, target);
  await tab.run(AIM, objectId);
  const [corners = []] = (await tab.channel.send("DOM.getContentQuads", { objectId })).quads;
  const [left = 0, top = 0, , , right = 0, bottom = 0] = corners;
  const at = { x: (left + right) / 2, y: (top + bottom) / 2 };
  const button = { ...at, button: "left", clickCount: 1 } as const;
  await tab.channel.send("Input.dispatchMouseEvent", { ...at, type: "mouseMoved" });
  await tab.channel.send("Input.dispatchMouseEvent", { ...button, type: "mousePressed" });
  // The click may close the tab before it is acknowledged.
  await tab.channel.send("Input.dispatchMouseEvent", { ...button, type: "mouseReleased" }).catch(() => {});
  return { output: "Clicked." };
}

async function fill({ target, text = "" }: BrowserInput, { tab }: Scene): Promise<ToolResult> {
  if (await tab.run<boolean>(BEGIN_FILL, await elementOf(tab, target), text))
    await (text ? tab.channel.send("Input.insertText", { text }) : pressKey(tab, "Delete"));
  return { output: "Filled in." };
}

async function press({ target, key = "" }: BrowserInput, { tab }: Scene): Promise<ToolResult> {
  if (target) await tab.run(FOCUS, await elementOf(tab, target));
  await pressKey(tab, key);
  return { output: `Pressed ${key}.` };
}

async function scroll({ target, pixels }: BrowserInput, { tab }: Scene): Promise<ToolResult> {
  const by = pixels ?? (target ? 0 : VIEWPORT.height * 0.9);
  const { top, most } = await tab.run<{ top: number; most: number }>(
    SCROLL,
    await elementIfGiven(tab, target),
    by,
  );
  return { output: `Scrolled to ${top} of ${most} pixels.` };
}

async function wait({ target, text, seconds }: BrowserInput, { tab, signal }: Scene): Promise<ToolResult> {
  if (!target && !text) {
    await delay((seconds ?? PAUSE_SECONDS) * 1_000, signal);
    return { output: "Waited." };
  }
  if (refIn(target)) throw new Error("A ref is already there. Wait for a CSS selector, or for text.");
  // This only checks the selector, as the loop below must bear with errors while a page is being left.
  if (target) await tab.invoke(FIND, undefined, [target], false);
  const deadline = Date.now() + (seconds ?? WAIT_SECONDS) * 1_000;
  while (!(await tab.run<boolean>(SHOWS, undefined, target, text ?? "").catch(() => false))) {
    if (signal.aborted || Date.now() > deadline)
      return { output: `It did not appear in ${seconds ?? WAIT_SECONDS} seconds.`, isError: true };
    await delay(POLL_MS, signal);
  }
  return { output: "It is there." };
}

async function screenshot({ full_page }: BrowserInput, { tab, call }: Scene): Promise<ToolResult> {
  const { height } = (await tab.channel.send("Page.getLayoutMetrics")).cssContentSize;
  const clip = { x: 0, y: 0, width: VIEWPORT.width, height: Math.min(height, SCREENSHOT_HEIGHT), scale: 1 };
  const { data } = await tab.channel.send("Page.captureScreenshot", {
    format: "jpeg",
    quality: 75,
    ...(full_page && { clip, captureBeyondViewport: true }),
  });
  const bytes = Buffer.from(data, "base64");
  await call.share("screenshot.jpg", bytes);
  const part = full_page && height > clip.height ? ` of the first ${clip.height} of ${height} pixels` : "";
  return {
    output: `Took a screenshot${part}, and gave it to the user.`,
    image: { mediaType: "image/jpeg", bytes },
  };
}

async function read({ target, offset }: BrowserInput, { tab, call }: Scene): Promise<ToolResult> {
  const text = await tab.run<string>(TEXT, await elementIfGiven(tab, target));
  return { output: pageOf(masked(text.trim(), call), offset) || "[It has no text.]" };
}

async function snapshot({ offset }: BrowserInput, { tab, call, newRef }: Scene): Promise<ToolResult> {
  return { output: pageOf(masked(await snapshotOf(tab, newRef), call), offset) || "[The page is empty.]" };
}

/** All that can be done to a page that is open. */
export const ACTIONS = { snapshot, read, click, fill, press, scroll, wait, screenshot };
