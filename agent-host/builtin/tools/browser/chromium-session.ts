import { setMaxListeners } from "node:events";
import type { Protocol } from "devtools-protocol";
import type { Destination } from "../../../../src/agents/egress.ts";
import { truncate } from "../../../../src/text/characters.ts";
import { delay } from "../../../../src/time.ts";
import type { Cdp, Channel } from "./cdp.ts";
import { launchChromium } from "./chromium.ts";
import { openGate } from "./gate.ts";
import { PAUSE } from "./page-scripts.ts";
import { Tab } from "./tab.ts";

const MOST_TABS = 4;
const MOST_NOTES = 5;
const LOAD_MS = 15_000;
const REACTION_MS = 100;
const POLL_MS = 25;

/** A running Chromium and its tabs, of which the newest is the one in use. */
export class ChromiumSession {
  readonly #life = new AbortController();
  readonly #tabs = new Map<string, Tab>();
  readonly #notes = new Set<string>();
  readonly #cdp: Cdp;
  readonly #browser: Channel;
  #browserContextId = "";
  #awaitedTabs = 0;

  constructor(isIsolated: boolean) {
    setMaxListeners(0, this.ended);
    this.#cdp = launchChromium(isIsolated, this.#life);
    this.#browser = this.#cdp.channel();
  }

  get ended(): AbortSignal {
    return this.#life.signal;
  }

  get tab(): Tab | undefined {
    return [...this.#tabs.values()].at(-1);
  }

  /** `check` throws to refuse a connection. */
  async start(cookies: Protocol.Network.Cookie[], check: (destination: Destination) => void): Promise<void> {
    const browser = this.#browser;
    const proxyServer = await openGate({ check, onRefusal: (text) => this.note(text), signal: this.ended });
    const context = await browser.send("Target.createBrowserContext", {
      proxyServer,
      proxyBypassList: "<-loopback>",
    });
    this.#browserContextId = context.browserContextId;
    browser.on("Target.attachedToTarget", (attached) => this.#addTab(attached));
    browser.on("Target.detachedFromTarget", ({ sessionId }) => {
      this.#tabs.delete(sessionId);
      this.#cdp.endSession(sessionId, new Error("The tab has closed."));
    });
    browser.on("Browser.downloadWillBegin", ({ suggestedFilename }) =>
      this.note(`The download of ${suggestedFilename} was refused. The browser saves no files.`),
    );
    await browser.send("Browser.setDownloadBehavior", { ...context, behavior: "deny", eventsEnabled: true });
    const autoAttach = { autoAttach: true, waitForDebuggerOnStart: true, flatten: true };
    await browser.send("Target.setAutoAttach", { ...autoAttach, filter: [{ type: "page" }] });
    // One by one, since a cookie that is refused would take the others with it.
    await Promise.allSettled(
      cookies.map((one) => browser.send("Storage.setCookies", { ...context, cookies: [one] })),
    );
  }

  end(reason: Error): void {
    this.#life.abort(reason);
  }

  async newTab(): Promise<Tab> {
    await this.#browser.send("Target.createTarget", {
      url: "about:blank",
      browserContextId: this.#browserContextId,
    });
    await this.#until(() => this.tab !== undefined);
    const { tab } = this;
    if (!tab) throw new Error("Chromium opened no tab.");
    await tab.ready;
    return tab;
  }

  async cookies(): Promise<Protocol.Network.Cookie[]> {
    return (await this.#browser.send("Storage.getCookies", { browserContextId: this.#browserContextId }))
      .cookies;
  }

  /** Waits for what an action set off: a new tab, or a page that loads, and any page that this one leads to at once. */
  async settle(): Promise<void> {
    const deadline = Date.now() + LOAD_MS;
    const isIdle = (): boolean => this.#awaitedTabs <= 0 && !this.tab?.isLoading;
    do {
      await this.#until(isIdle, deadline);
      // It fails if the page is left meanwhile.
      if (isIdle()) await this.tab?.run(PAUSE, undefined, REACTION_MS).catch(() => {});
    } while (!isIdle() && Date.now() < deadline);
    if (this.tab?.isLoading) this.note("The page is still loading.");
    this.#awaitedTabs = 0;
  }

  /** For the model, with the result of its action. */
  note(text: string): void {
    if (this.#notes.size < MOST_NOTES) this.#notes.add(truncate(text, 600));
  }

  takeNotes(): string[] {
    const notes = [...this.#notes];
    this.#notes.clear();
    return notes;
  }

  async #until(isDone: () => boolean, deadline = Infinity): Promise<void> {
    while (!isDone() && Date.now() < deadline) {
      await delay(POLL_MS, this.ended);
      this.ended.throwIfAborted();
    }
  }

  #addTab({ sessionId, targetInfo }: Protocol.Target.AttachedToTargetEvent): void {
    const channel = this.#cdp.channel(sessionId);
    const close = (targetId: string): void =>
      void this.#browser.send("Target.closeTarget", { targetId }).catch(() => {});
    if (targetInfo.browserContextId !== this.#browserContextId) return;
    if (this.tab) this.note("A new tab opened, and is now the one in use.");
    if (this.tab) this.#awaitedTabs--;
    this.#tabs.set(sessionId, new Tab(channel, targetInfo.targetId, (text) => this.note(text)));
    channel.on("Page.windowOpen", () => this.#awaitedTabs++);
    channel.on("Inspector.targetCrashed", () =>
      this.end(new Error("The page crashed, perhaps for lack of memory.")),
    );
    for (const old of [...this.#tabs.values()].slice(0, -MOST_TABS)) close(old.id);
  }
}
