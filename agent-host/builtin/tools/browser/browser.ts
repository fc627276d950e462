import { RUNNER_TOOLS } from "../../../../src/tools/runner-tools.ts";
import { auditedUrl, hostOf, readWebUrl } from "../../net/web-url.ts";
import type { CallContext, RunnerTool } from "../tool.ts";
import { type BrowserInput, refIn } from "./actions.ts";
import { findChromium } from "./chromium.ts";
import { readKey } from "./keys.ts";
import { CHANGING_ACTIONS, TurnBrowser } from "./turn-browser.ts";

const spec = RUNNER_TOOLS.browser;

const NEEDS: Partial<Record<BrowserInput["action"], (keyof BrowserInput)[]>> = {
  open: ["url"],
  click: ["target"],
  fill: ["target", "text"],
  press: ["key"],
};

const browsers = new Map<string, TurnBrowser>();
/** A call is prepared again after its approval, and must stay with the page that was asked about. */
const pagesOfCalls = new WeakMap<CallContext, URL>();

function browserOf(call: CallContext): TurnBrowser {
  call.signal.throwIfAborted();
  const known = browsers.get(call.turn);
  if (known) return known;
  const browser = new TurnBrowser(call);
  browsers.set(call.turn, browser);
  call.signal.addEventListener("abort", () => {
    browsers.delete(call.turn);
    browser.close();
  });
  return browser;
}

export const browserTool: RunnerTool<typeof spec.input> = {
  spec,
  isAvailable: () => findChromium() !== undefined,
  prepare(input, call) {
    const { action, target, key = "" } = input;
    const missing = NEEDS[action]?.find((field) => input[field] === undefined);
    if (missing) throw new Error(`The action ${action} needs \`${missing}\`.`);
    if (action === "press") readKey(key);
    const browser = browserOf(call);
    const url = action === "open" ? readWebUrl(input.url ?? "") : (pagesOfCalls.get(call) ?? browser.url);
    if (!url) throw new Error("No web page is open. Use the action `open` first.");
    pagesOfCalls.set(call, url);
    // Left unsaid, the model would take this page's content for that one's.
    if (input.url && action !== "open" && auditedUrl(readWebUrl(input.url)) !== auditedUrl(url))
      throw new Error(
        `The page that is open is ${auditedUrl(url)}. Only the action \`open\` goes to another.`,
      );
    const control = browser.tab?.refs.get(refIn(target) ?? "")?.label ?? target;
    return {
      use: { risk: CHANGING_ACTIONS.includes(action) ? "medium" : "low", subjects: [[action, hostOf(url)]] },
      target: [action, auditedUrl(url), control].filter(Boolean).join(" "),
      run: () => browser.act(input, url, call),
    };
  },
};
