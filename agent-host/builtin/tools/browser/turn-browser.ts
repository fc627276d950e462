import { messageOf } from "../../../../src/errors.ts";
import { truncate } from "../../../../src/text/characters.ts";
import { withDeadline } from "../../net/deadline.ts";
import { hostOf, isWebUrl } from "../../net/web-url.ts";
import type { CallContext, ToolResult } from "../tool.ts";
import { ACTIONS, type BrowserInput } from "./actions.ts";
import { ChromiumSession } from "./chromium-session.ts";
import { checkHost } from "./host-rules.ts";
import { SUMMARY } from "./page-scripts.ts";
import type { Tab } from "./tab.ts";
import { keepCookies, type Visit, visitOf } from "./visits.ts";

const ACTION_SECONDS = 60;
const MOST_BROWSERS = 3;
export const CHANGING_ACTIONS = ["click", "fill", "press"];

const running = new Set<ChromiumSession>();

/** The web address of a page, or undefined for any other, such as about:blank. */
function webUrlOf(url = ""): URL | undefined {
  const inner = url.replace(/^blob:/, "");
  return URL.canParse(inner) && isWebUrl(new URL(inner)) ? new URL(inner) : undefined;
}

/** One turn's browser. It starts at its first action, and does one at a time. */
export class TurnBrowser {
  readonly #visit: Visit;
  readonly #openedHosts = new Set<string>();
  #call: CallContext;
  #chromium: ChromiumSession | undefined;
  #lastAction: Promise<unknown> = Promise.resolve();

  constructor(call: CallContext) {
    this.#call = call;
    this.#visit = visitOf(call.session);
  }

  get tab(): Tab | undefined {
    return this.#chromium?.ended.aborted ? undefined : this.#chromium?.tab;
  }

  /** The page in use, or else the one that an earlier turn of the session left. */
  get url(): URL | undefined {
    return webUrlOf(this.tab ? this.tab.url : this.#visit.url);
  }

  close(reason = new Error("The turn has ended.")): void {
    this.#chromium?.end(reason);
  }

  /** `judged` is the URL that the call was allowed for. */
  act(input: BrowserInput, judged: URL, call: CallContext): Promise<ToolResult> {
    const late = `The page did not respond in ${ACTION_SECONDS} seconds, so the browser was closed.`;
    const action = this.#lastAction.then(() =>
      withDeadline(call.signal, ACTION_SECONDS, late, async (signal) => {
        signal.addEventListener("abort", () => this.close(signal.reason));
        this.#call = call;
        const chromium = await this.#started();
        const result = await this.#perform(chromium, input, judged, signal).catch(
          (error: unknown): ToolResult => ({ output: messageOf(error), isError: true }),
        );
        chromium.ended.throwIfAborted();
        return this.#report(chromium, result);
      }),
    );
    this.#lastAction = action.catch(() => {});
    return action;
  }

  async #started(): Promise<ChromiumSession> {
    if (this.#chromium && !this.#chromium.ended.aborted) return this.#chromium;
    if (running.size >= MOST_BROWSERS)
      throw new Error(
        `${MOST_BROWSERS} other turns of this agent each have a browser open. Try again later.`,
      );
    const chromium = new ChromiumSession(this.#call.isIsolated);
    this.#chromium = chromium;
    running.add(chromium);
    chromium.ended.addEventListener("abort", () => running.delete(chromium));
    try {
      await chromium.start(this.#visit.cookies, (destination) => {
        const host = destination.host.includes(":")
          ? `[${destination.host}]`
          : destination.host.replace(/\.+$/, "");
        checkHost(this.#call.setup.grant, host, this.#openedHosts.has(host));
      });
    } catch (error) {
      chromium.end(error as Error);
    }
    chromium.ended.throwIfAborted();
    return chromium;
  }

  async #perform(
    chromium: ChromiumSession,
    input: BrowserInput,
    judged: URL,
    signal: AbortSignal,
  ): Promise<ToolResult> {
    const { action } = input;
    if (action === "open") {
      this.#openedHosts.add(hostOf(judged));
      await open(chromium, judged);
      return { output: "Opened." };
    }
    const changes = CHANGING_ACTIONS.includes(action);
    if (!chromium.tab) {
      await open(chromium, judged);
      chromium.note("The browser had closed, so the page was loaded again. Earlier refs and input are gone.");
      if (changes) throw new Error("Nothing was done. Take a new snapshot.");
    }
    const { tab, url } = this;
    // A page can move on by itself, such as while a person is being asked.
    if (!tab || !url || hostOf(url) !== hostOf(judged))
      throw new Error(`Nothing was done, because the page has left ${hostOf(judged)}. Look at it again.`);
    if (tab.hasFailed) throw new Error("Nothing was done. Open a page that loads.");
    const newRef = (): string => `e${++this.#visit.lastRef}`;
    const result = await ACTIONS[action](input, { tab, call: this.#call, signal, newRef });
    if (changes || action === "scroll") await chromium.settle();
    return result;
  }

  async #report(chromium: ChromiumSession, result: ToolResult): Promise<ToolResult> {
    const { tab } = chromium;
    const summary = tab?.isLoading
      ? undefined
      : await tab?.run<{ title: string; status: number }>(SUMMARY).catch(() => undefined);
    if (tab?.hasFailed) chromium.note("This page could not be loaded.");
    else this.#visit.url = tab?.url;
    keepCookies(this.#visit, await chromium.cookies());
    const head = [
      ...(summary?.title && !tab?.hasFailed ? [`Title: ${summary.title}`] : []),
      tab ? `URL: ${truncate(tab.url, 1_000)}` : "[The page closed itself.]",
      ...(summary && summary.status >= 400 ? [`HTTP ${summary.status}`] : []),
      ...chromium.takeNotes().map((note) => `[${note}]`),
    ];
    return { ...result, output: `${head.join("\n")}\n\n${result.output}` };
  }
}

async function open(chromium: ChromiumSession, url: URL): Promise<void> {
  const tab = chromium.tab ?? (await chromium.newTab());
  const { errorText } = await tab.channel.send("Page.navigate", { url: url.href });
  await chromium.settle();
  if (errorText) throw new Error(`It could not be opened (${errorText}).`);
}
