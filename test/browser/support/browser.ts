import { type Browser, chromium, type Page } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { cookieName } from "../../../workers/auth/sign-in-token.ts";
import type { Account } from "../../support/account.ts";
import { findProgram, requires } from "../../support/requires.ts";
import type { World } from "../../support/world.ts";
import { screenshot } from "./page.ts";

export const DESKTOP = { width: 1280, height: 800 };
export const PHONE = { width: 375, height: 720 };

/** This only stops a wait that hangs. */
const PATIENCE_MS = 30_000;

const FLAGS = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--no-first-run",
  "--disable-quic",
  // Playwright cannot intercept a preconnect or a WebSocket, so no name resolves either.
  "--no-proxy-server",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

interface Visit {
  /** Signs in with this account's cookie. */
  as?: Account;
  /** Another way to the stack, such as a relay. */
  origin?: string;
  viewport?: typeof DESKTOP;
  timezoneId?: string;
  /** The problems that the test causes on purpose. A refused request reads "401 /auth/me". */
  expected?: RegExp[];
}

function reportViolations() {
  document.addEventListener("securitypolicyviolation", ({ effectiveDirective, blockedURI }) =>
    console.error(`CSP violation: ${effectiveDirective} ${blockedURI}`),
  );
}

function describeError(message): string {
  const failure = /^Failed to load resource: (?:.* status of )?(\S+)/.exec(message.text());
  return failure ? `${failure[1]} ${new URL(message.location().url).pathname}` : message.text();
}

/**
 * A Chromium for the tests of one file. Each visit has a profile of its own, and fails its test on an
 * unexpected console error, an uncaught exception, a CSP violation or a request to another origin.
 */
export function useBrowser(world: World) {
  const executablePath = requires(
    // The headless shell takes half the CPU.
    process.env.CHROMIUM ||
      findProgram("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"),
    "Chromium is not installed. Put it on PATH, or set CHROMIUM to its path.",
  );
  let browser: Browser | undefined;
  beforeAll(async () => {
    if (executablePath) browser = await chromium.launch({ executablePath, args: FLAGS });
  });
  afterAll(() => browser?.close());

  return async function visit(path: string, options: Visit = {}): Promise<Page> {
    const { as: account, origin = world.url, viewport = DESKTOP, timezoneId, expected = [] } = options;
    const context = await browser.newContext({
      baseURL: origin,
      viewport,
      timezoneId,
      reducedMotion: "reduce",
      permissions: ["clipboard-read", "clipboard-write"],
    });
    context.setDefaultTimeout(PATIENCE_MS);

    const problems: string[] = [];
    const isForeign = (url: URL) => url.host !== new URL(origin).host;
    await context.addInitScript(reportViolations);
    await context.route(isForeign, (route) => {
      problems.push(`Request to another origin: ${route.request().url()}`);
      return route.abort();
    });
    context.on("console", (message) => {
      if (message.type() === "error") problems.push(describeError(message));
    });
    context.on("weberror", (error) => problems.push(`Uncaught: ${error.error().stack}`));
    context.on("page", (page) =>
      page.on("websocket", (socket) => {
        if (isForeign(new URL(socket.url()))) problems.push(`Socket to another origin: ${socket.url()}`);
      }),
    );
    onTestFinished(async ({ task }) => {
      const last = context.pages().at(-1);
      if (task.result?.state === "fail" && last)
        await screenshot(last, `failed/${task.name.replace(/\W+/g, "-")}`).catch(() => {});
      const unexpected = problems.filter((problem) => !expected.some((pattern) => pattern.test(problem)));
      await context.close();
      expect(unexpected).toEqual([]);
    });

    if (account) {
      const [name, value] = [cookieName(new URL(origin)), account.cookie.split("=")[1]];
      await context.addCookies([{ name, value, url: origin, httpOnly: true, sameSite: "Lax" }]);
    }
    const page = await context.newPage();
    await page.goto(path);
    return page;
  };
}
